// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Quick tests that spare most words the work of a full decoder.

#include "codes/block/bits.h"
#include "codes/simd.h"

namespace gr::afec::binary {

constexpr std::size_t max_sieved_words = 4096;

//! Lists which of `count` syndromes, of 1 or 2 bytes each, are not zero, and returns how
//! many. It reads on to the next multiple of 64.
extern const kernel<std::size_t(const std::uint8_t* syndromes,
                                std::size_t syndrome_bytes,
                                std::size_t count,
                                std::uint16_t* damaged)>
    find_damaged;

constexpr std::size_t llr_overrun = 15;

//! Whether `error` is provably the likeliest pattern with its syndrome, for a word of `n`
//! LLRs in a code of that `distance`. It may read `llr_overrun` values past the word.
extern const kernel<bool(const float* llr, int n, int distance, word error)> is_likeliest;

} // namespace gr::afec::binary
