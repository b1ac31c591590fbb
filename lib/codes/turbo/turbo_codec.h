// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "codes/turbo/block_coder.h"

namespace gr::afec::turbo {

//! Cuts a message into as few blocks as will hold it, equal to within a byte with the
//! longer ones first. Each coded block is padded with zeros to whole bytes.
codec::sptr
make_codec(code_info info, const variant& code, const decoder_settings& settings);

} // namespace gr::afec::turbo
