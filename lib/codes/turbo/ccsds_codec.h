// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "codes/turbo/block_coder.h"

namespace gr::afec::turbo::ccsds {

//! The turbo code of CCSDS 131.0-B, with no marker and no randomiser. A block of `k` bits
//! becomes (k + 4) * `inverse_rate`, which is 2, 3, 4 or 6.
codec::sptr make_codec(code_info info,
                       std::size_t k,
                       unsigned inverse_rate,
                       const decoder_settings& settings);

} // namespace gr::afec::turbo::ccsds
