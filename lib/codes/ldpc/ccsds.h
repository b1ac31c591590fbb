// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The LDPC codes of CCSDS 131.0-B, with no marker and no randomiser.

#include <gnuradio/afec/codec.h>

#include "codes/ldpc/decoder.h"

namespace gr::afec::ldpc {

//! An AR4JA code, whose message is 2, 4 or 8 `message_squares` at rate 1/2, 2/3 or 4/5.
codec::sptr make_ar4ja(code_info info,
                       std::size_t k,
                       std::size_t message_squares,
                       const decoder_settings& settings);

constexpr std::size_t c2_full_bits = 7154, c2_shortened_bits = 7136;

//! The (8176, 7154) code, or the (8160, 7136) one that is cut from it.
codec::sptr make_c2(code_info info, std::size_t k, const decoder_settings& settings);

} // namespace gr::afec::ldpc
