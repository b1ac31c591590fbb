// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/search_kernels.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/waveform/search_kernels.cc"
#include <hwy/foreach_target.h>

#include "phy/waveform/complex-inl.h"
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::HWY_NAMESPACE {

// Horner's rule, with a frequency in each lane.
void periodogram(const sample* x, std::size_t n, frequency_grid grid, float* power)
{
    constexpr std::size_t lanes = 2 * per_vector;
    for (std::size_t bin = 0; bin < grid.bins; bin += 4 * lanes) {
        floats cos[4], sin[4], re[4], im[4];
        for (std::size_t v = 0; v < 4; ++v) {
            const auto angle = hn::MulAdd(hn::Iota(df, 0),
                                          hn::Set(df, 2 * pi * grid.spacing),
                                          hn::Set(df, 2 * pi * grid.at(bin + v * lanes)));
            cos[v] = hn::Cos(df, angle);
            sin[v] = hn::Sin(df, angle);
            re[v] = im[v] = hn::Zero(df);
        }
        for (std::size_t i = 0; i < n; ++i) {
            const auto x_re = hn::Set(df, x[i].real()), x_im = hn::Set(df, x[i].imag());
            for (std::size_t v = 0; v < 4; ++v) {
                const auto old = re[v];
                re[v] = hn::NegMulAdd(im[v], sin[v], hn::MulAdd(old, cos[v], x_re));
                im[v] = hn::MulAdd(im[v], cos[v], hn::MulAdd(old, sin[v], x_im));
            }
        }
        for (std::size_t v = 0; v < 4; ++v)
            hn::StoreU(re[v] * re[v] + im[v] * im[v], df, power + bin + v * lanes);
    }
}

// Four signs make only eight different sums, up to their own sign. Forming all eight once
// leaves a quarter of the terms to add at each position.
void add_lag_correlation(const sample* y,
                         const lag_signs& signs,
                         sample* scratch,
                         sample* squares)
{
    constexpr std::size_t span = lag_tile + 2 * lag_signs::terms;
    sample* products = scratch + 8 * lag_tile_input;
    for (std::size_t i = 0; i < span; i += per_vector)
        store(multiply(load(y + i + 2 * signs.lag), conjugate(load(y + i))),
              products + i);

    for (std::size_t i = 0; i < span - 8; i += per_vector) {
        const auto a = load(products + i), b = load(products + i + 2);
        const auto c = load(products + i + 4), d = load(products + i + 6);
        const floats front[2] = { a + b, a - b };
        const floats back[4] = { c + d, d - c, c - d, hn::Neg(c + d) };
        for (std::size_t pattern = 0; pattern < 8; ++pattern)
            store(front[pattern & 1] + back[pattern >> 1],
                  scratch + pattern * lag_tile_input + i);
    }

    for (std::size_t i = 0; i < lag_tile; i += 8 * per_vector) {
        floats sums[8];
        for (auto& sum : sums)
            sum = hn::Zero(df);
        for (std::size_t g = 0; g < lag_signs::groups; ++g) {
            const sample* row = scratch + signs.pattern[g] * lag_tile_input + i + 8 * g;
            const auto sign = hn::Set(df, signs.first[g]);
            for (std::size_t v = 0; v < 8; ++v)
                sums[v] = hn::MulAdd(sign, load(row + v * per_vector), sums[v]);
        }
        for (std::size_t v = 0; v < 8; ++v) {
            sample* to = squares + i + v * per_vector;
            store(hn::MulAdd(sums[v], sums[v], load(to)), to);
        }
    }
}

} // namespace gr::afec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec {

AFEC_KERNEL(periodogram);
AFEC_KERNEL(add_lag_correlation);

namespace {

//! The top of the parabola through the largest value and its neighbours: its bin and
//! value.
std::pair<double, double> summit(const float* values, std::size_t bins)
{
    const std::size_t bin = std::max_element(values, values + bins) - values;
    if (bin == 0 || bin == bins - 1)
        return { bin, values[bin] };
    const double rise = values[bin] - values[bin - 1];
    const double fall = values[bin] - values[bin + 1];
    const double shift = rise + fall > 0 ? (rise - fall) / (rise + fall) / 2 : 0;
    return { bin + shift, values[bin] + shift * (rise - fall) / 4 };
}

} // namespace

double frequency_grid::peak(const float* values) const noexcept
{
    return at(summit(values, bins).first);
}

double frequency_grid::peak_value(const float* values) const noexcept
{
    return summit(values, bins).second;
}

} // namespace gr::afec
#endif
