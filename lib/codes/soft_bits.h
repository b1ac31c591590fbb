// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::afec {

//! Packs the signs of 8 * `n` LLRs into `n` bytes. Zero and NaN give 0.
void harden(const float* llr, std::size_t n, std::uint8_t* bytes);

//! Spreads `n` bytes into 8 * `n` LLRs of size 1.
void soften(const std::uint8_t* bytes, std::size_t n, float* llr);

//! The number of bits in which `n` bytes of `a` and `b` differ.
std::uint64_t bit_distance(const std::uint8_t* a, const std::uint8_t* b, std::size_t n);

} // namespace gr::afec
