// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/simd.h"

namespace gr::afec {

//! Packs the signs of 8 * `n` LLRs into `n` bytes. Zero and NaN give 0.
extern const kernel<void(const float* llr, std::size_t n, std::uint8_t* bytes)> harden;

//! Spreads `n` bytes into 8 * `n` LLRs of size 1.
extern const kernel<void(const std::uint8_t* bytes, std::size_t n, float* llr)> soften;

//! The number of bits in which `n` bytes of `a` and `b` differ.
extern const kernel<std::uint64_t(
    const std::uint8_t* a, const std::uint8_t* b, std::size_t n)>
    bit_distance;

} // namespace gr::afec
