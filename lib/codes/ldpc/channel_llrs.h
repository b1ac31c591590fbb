// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::afec::ldpc {

//! Turns `n` LLRs, times `gain`, into the bytes of layers.h. Only an erasure becomes 0.
void quantise(const float* llr, std::size_t n, float gain, std::int8_t* out);

//! Adds LLRs in the form of layers.h, for bits that were sent more than once.
void accumulate(const std::int8_t* llrs, std::size_t n, std::int8_t* sums);

//! Packs the bits that 8 * `n` such LLRs stand for into `n` bytes.
void pack_signs(const std::int8_t* llrs, std::size_t n, std::uint8_t* bytes);

//! How many of `n` such LLRs contradict their bit in `bytes`.
std::size_t
count_overruled(const std::int8_t* llrs, std::size_t n, const std::uint8_t* bytes);

} // namespace gr::afec::ldpc
