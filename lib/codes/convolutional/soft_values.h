// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/simd.h"

namespace gr::afec::convolutional {

//! The median size of a sample of `count` LLRs, leaving out erasures and infinities, or 0
//! if nothing else is among them.
extern const kernel<float(const float* llr, std::size_t count)> typical_size;

//! How far past its last value quantise() may write.
constexpr std::size_t quantise_overrun = 64;

//! Rounds `gain` times each LLR to a whole number of size 1 to `limit`, or to 0 for an
//! erasure.
extern const kernel<void(
    const float* llr, std::size_t count, float gain, int limit, std::int8_t* values)>
    quantise;

} // namespace gr::afec::convolutional
