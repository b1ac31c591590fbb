// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>
#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>

namespace gr::afec {

// Any code as an object for GNU Radio's FEC blocks, one object for each block. Bits are
// unpacked, and a decoder takes float LLRs. `frame_bits` is the length of a message, and
// the longest that the tagged and asynchronous blocks may ask for.
// With `pad`, both ends of the code are whole bytes. Without, a frame is what
// codec::encode_bits() makes, as with gr-fec's own pad=False.
// Both throw std::invalid_argument for a bad code string or length.

AFEC_API fec::generic_encoder::sptr
fecapi_encoder(const std::string& code, std::int64_t frame_bits, bool pad = true);
AFEC_API fec::generic_decoder::sptr
fecapi_decoder(const std::string& code, std::int64_t frame_bits, bool pad = true);

} // namespace gr::afec
