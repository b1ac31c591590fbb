// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::afec::convolutional {

//! The median size of a sample of `count` LLRs, leaving out erasures and infinities, or 0
//! if nothing else is among them.
float typical_size(const float* llr, std::size_t count);

//! How far past its last value quantise() may write.
constexpr std::size_t quantise_overrun = 64;

//! Rounds `gain` times each LLR to a whole number of size 1 to `limit`, or to 0 for an
//! erasure.
void quantise(
    const float* llr, std::size_t count, float gain, int limit, std::int8_t* values);

//! The number of the first `count` bits of `coded` whose soft values have the opposite
//! sign.
std::uint64_t
contradicted(const std::uint8_t* coded, const std::int8_t* values, std::size_t count);

} // namespace gr::afec::convolutional
