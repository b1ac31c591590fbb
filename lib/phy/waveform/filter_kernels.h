// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The waveform's work per sample. A kernel marked "padded" runs on to the next multiple
// of kernel_padding samples, so its arrays need that much room.

#include "phy/waveform/pulse.h"

#include <algorithm>
#include <cstdint>

namespace gr::afec {

constexpr std::size_t kernel_padding = 32;

constexpr std::size_t round_up(std::size_t n, std::size_t multiple) noexcept
{
    return (n + multiple - 1) / multiple * multiple;
}

//! Copies samples, with 0 for each that is NaN or too large to square, and counts those.
std::size_t copy_usable(const sample* in, std::size_t n, sample* out);

struct moments {
    std::complex<double> mean;
    double power; //!< the mean's included

    double variance() const noexcept { return std::max(power - std::norm(mean), 0.0); }
};
moments measure_moments(const sample* in, std::size_t n);

//! energies[r] = the sum of |in[i] - dc|^2 over run r. `length` is a multiple of 8.
void measure_runs(
    const sample* in, std::size_t runs, std::size_t length, sample dc, float* energies);

//! A complex exponential: gain * exp(2 pi j (phase + frequency * i)) at sample i.
struct oscillator {
    float gain;
    double phase;
    double frequency;
};

//! out[i] = (in[i] - dc) * the oscillator. Padded; works in place too.
void mix(const sample* in, std::size_t n, sample dc, oscillator with, sample* out);

//! For each of `phases` fractions of a sample, `length` taps and then `length` taps for
//! the slope. Each tap stands twice, for I and Q. `length` is a multiple of 8.
struct filter_bank {
    const float* taps;
    std::size_t length;
    std::size_t phases;
};

//! Filters the samples that begin at `position`, `position + step` and so on, both in
//! units of 2^-32 samples.
void resample(const sample* in,
              std::uint64_t position,
              std::uint64_t step,
              std::size_t n,
              filter_bank bank,
              sample* values,
              sample* slopes);

//! out[i] = x - image * conj(x), with x = in[i] - dc. Padded.
void remove_image(const sample* in, std::size_t n, sample dc, sample image, sample* out);

struct filter_tap {
    int delay;
    sample gain;
};

//! out[i] = the sum of tap.gain * in[i - tap.delay]. Padded.
void filter_sparsely(const sample* in,
                     std::size_t n,
                     const filter_tap* taps,
                     std::size_t n_taps,
                     sample* out);

//! The sum of a[i] * conj(b[i]).
sample correlate(const sample* a, const sample* b, std::size_t n);

//! The sum of Re(a[i] * conj(b[i])). `n` is a multiple of 8.
float real_dot(const sample* a, const sample* b, std::size_t n);

//! values[i] += factor * slopes[i]. Padded.
void add_scaled(sample* values, const sample* slopes, std::size_t n, float factor);

} // namespace gr::afec
