// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/draws.h"
#include "codes/simd.h"

#include <complex>

namespace gr::afec::channel {

//! The floats in the widest vector. Kernels work in whole groups of this many, so a seed
//! gives the same numbers on every target, up to rounding.
constexpr std::size_t group = 16;

//! Fills `out` with `n` standard normal values, a multiple of 2 * group.
extern const kernel<void(const draws& random, std::size_t n, float* out)> fill_normal;

//! The sum of exp(2 pi j (phase + time * frequency) / 2^32) over `n` tones, a multiple
//! of group.
extern const kernel<std::complex<double>(const std::uint32_t* phase,
                                         const std::uint32_t* frequency,
                                         std::size_t n,
                                         std::uint32_t time)>
    sum_tones;

//! The dot product of `n` values, a multiple of group.
extern const kernel<float(const float* a, const float* b, std::size_t n)> dot;

//! out[i] = first + i * slope, for `n` values rounded up to a multiple of group.
extern const kernel<void(float first, float slope, std::size_t n, float* out)> fill_ramp;

//! Replaces `n` complex values, a multiple of group, by their magnitudes.
extern const kernel<void(float* re, float* im, std::size_t n)> drop_phase;

//! out = a * x + b * y
extern const kernel<void(
    float a, const float* x, float b, const float* y, std::size_t n, float* out)>
    weighted_sum;

//! Complex values held as two arrays, and a factor for them all.
struct scaled_planes {
    const float* re;
    const float* im;
    float scale;
};

//! out = in * gain + noise. A sample's result does not depend on its place in the call.
//! The planes must be readable for `group` values beyond the `n` that count.
extern const kernel<void(const std::complex<float>* in,
                         scaled_planes gain,
                         scaled_planes noise,
                         std::size_t n,
                         std::complex<float>* out)>
    fade_and_add;

} // namespace gr::afec::channel
