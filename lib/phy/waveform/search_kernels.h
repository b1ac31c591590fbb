// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/simd.h"
#include "phy/waveform/pulse.h"

#include <array>

namespace gr::afec {

//! Evenly spaced frequencies, in cycles per element of whatever is searched.
struct frequency_grid {
    static constexpr std::size_t multiple = 64;

    double spacing;
    std::size_t bins; //!< a multiple of `multiple`

    constexpr double at(double bin) const noexcept { return (bin - bins / 2) * spacing; }

    //! The frequency of the largest of `bins` values, interpolated between the bins.
    double peak(const float* values) const noexcept;

    //! The value there.
    double peak_value(const float* values) const noexcept;
};

//! power[bin] = |the sum of x[i] * exp(-2 pi j i grid.at(bin))|^2
extern const kernel<void(
    const sample* x, std::size_t n, frequency_grid grid, float* power)>
    periodogram;

//! The signs of p[k] * p[k + lag] for a sequence p, in groups of four: the first sign of
//! each group, and a bit for each of the other three that differs from it.
struct lag_signs {
    static constexpr std::size_t groups = 30;
    static constexpr std::size_t terms = 4 * groups;

    std::size_t lag;
    std::array<float, groups> first;
    std::array<std::uint8_t, groups> pattern;
};

//! The positions that add_lag_correlation() covers in a call, and the samples it reads.
constexpr std::size_t lag_tile = 512;
constexpr std::size_t lag_tile_input = lag_tile + 256 + 8;
constexpr std::size_t lag_scratch = 9 * lag_tile_input;

//! With `y` at two samples a symbol, correlates y[i + 2 lag] * conj(y[i]) with the signs,
//! and adds the squares of each result's I and Q to those of `squares`.
extern const kernel<void(
    const sample* y, const lag_signs& signs, sample* scratch, sample* squares)>
    add_lag_correlation;

} // namespace gr::afec
