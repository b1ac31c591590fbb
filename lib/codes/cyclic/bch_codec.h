// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "codes/cyclic/bch_code.h"

namespace gr::afec::cyclic {

//! Decodes hard decisions up to the designed distance, and LLRs by Chase's second method.
codec::sptr make_bch_codec(std::string name, const bch_design& design, std::size_t n);

} // namespace gr::afec::cyclic
