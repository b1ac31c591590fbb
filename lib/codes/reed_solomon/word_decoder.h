// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Each of these repairs a word of `length` bytes in place, or leaves it as it came and
// counts it as uncorrectable. Erased bits never count as corrected.

#include <gnuradio/afec/codec.h>

#include "codes/reed_solomon/word_code.h"

namespace gr::afec::reed_solomon {

decode_counts decode_word(const word_code& code,
                          std::uint8_t* word,
                          std::size_t length,
                          const positions& erased);

//! `word` holds the signs of the LLRs. Those of byte i start at llr[i * stride].
decode_counts decode_soft_word(const word_code& code,
                               std::uint8_t* word,
                               std::size_t length,
                               const float* llr,
                               std::size_t stride);

} // namespace gr::afec::reed_solomon
