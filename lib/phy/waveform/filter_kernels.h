// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The waveform's work per sample. A kernel marked "padded" runs on to the next multiple
// of kernel_padding samples, so its arrays need that much room.

#include "codes/packing.h"
#include "codes/simd.h"
#include "phy/waveform/pulse.h"

#include <algorithm>

namespace gr::afec {

constexpr std::size_t kernel_padding = 32;

//! Copies samples, with 0 for each that is NaN or too large to square, and counts those.
extern const kernel<std::size_t(const sample* in, std::size_t n, sample* out)>
    copy_usable;

struct moments {
    std::complex<double> mean;
    double power; //!< the mean's included

    double variance() const noexcept { return std::max(power - std::norm(mean), 0.0); }
};
extern const kernel<moments(const sample* in, std::size_t n)> measure_moments;

//! energies[r] = the sum of |in[i] - dc|^2 over run r. `length` is a multiple of 8.
extern const kernel<void(
    const sample* in, std::size_t runs, std::size_t length, sample dc, float* energies)>
    measure_runs;

//! A complex exponential: gain * exp(2 pi j (phase + frequency * i)) at sample i.
struct oscillator {
    float gain;
    double phase;
    double frequency;
};

//! out[i] = (in[i] - dc) * the oscillator. Padded; works in place too.
extern const kernel<void(
    const sample* in, std::size_t n, sample dc, oscillator with, sample* out)>
    mix;

//! For each of `phases` fractions of a sample, `length` taps and then `length` taps for
//! the slope. Each tap stands twice, for I and Q. `length` is a multiple of 8.
struct filter_bank {
    const float* taps;
    std::size_t length;
    std::size_t phases;
};

//! Filters the samples that begin at `position`, `position + step` and so on, both in
//! units of 2^-32 samples.
extern const kernel<void(const sample* in,
                         std::uint64_t position,
                         std::uint64_t step,
                         std::size_t n,
                         filter_bank bank,
                         sample* values,
                         sample* slopes)>
    resample;

//! out[i] = x - image * conj(x), with x = in[i] - dc. Padded.
extern const kernel<void(
    const sample* in, std::size_t n, sample dc, sample image, sample* out)>
    remove_image;

struct filter_tap {
    int delay;
    sample gain;
};

//! out[i] = the sum of tap.gain * in[i - tap.delay]. Padded.
extern const kernel<void(const sample* in,
                         std::size_t n,
                         const filter_tap* taps,
                         std::size_t n_taps,
                         sample* out)>
    filter_sparsely;

//! The sum of a[i] * conj(b[i]).
extern const kernel<sample(const sample* a, const sample* b, std::size_t n)> correlate;

//! The sum of Re(a[i] * conj(b[i])). `n` is a multiple of 8.
extern const kernel<float(const sample* a, const sample* b, std::size_t n)> real_dot;

//! values[i] += factor * slopes[i]. Padded.
extern const kernel<void(
    sample* values, const sample* slopes, std::size_t n, float factor)>
    add_scaled;

} // namespace gr::afec
