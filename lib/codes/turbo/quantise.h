// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/simd.h"

namespace gr::afec::turbo {

constexpr int typical_llr = 48;
constexpr int max_channel_llr = 511;

//! Scales `n` LLRs so that the upper quartile of their sizes becomes typical_llr, and
//! rounds them. Zero, infinity and NaN have no say in the scale. Only zero and NaN give
//! 0. `out` must have room for `n` rounded up to a multiple of 32.
extern const kernel<void(const float* llr, std::size_t n, std::int16_t* out)> quantise;

} // namespace gr::afec::turbo
