// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/spectrum.h"

#include "phy/waveform/filter_kernels.h"

#include <volk/volk.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::afec {
namespace {

//! A line is compared with this many bins on each side, beyond its own skirts.
constexpr std::size_t side_bins = 96, skirt_bins = 4;

//! It must be this many times their median. Noise, or data, is once in about 1e10 bins.
constexpr float line_ratio = 40;

} // namespace

spectrum::spectrum(double most_samples)
    : d_shares(std::size_t(1) << std::ilogb(most_samples)),
      d_window(bins()),
      d_transform(bins())
{
    for (std::size_t i = 0; i < bins(); ++i)
        d_window[i] = (1 - std::cos(2 * pi * (i + 0.5) / bins())) / bins();
}

void spectrum::measure(const sample* samples, std::size_t n) noexcept
{
    const sample* latest = samples + n - std::min(n, bins());
    const auto level = measure_moments(latest, std::min(n, bins()));
    d_power = level.variance();
    if (n < bins() || d_power == 0) {
        std::fill(d_shares.begin(), d_shares.end(), 0);
        return;
    }
    sample* in = d_transform.in.data();
    mix(latest, bins(), sample(level.mean), { float(1 / std::sqrt(d_power)), 0, 0 }, in);
    volk_32fc_32f_multiply_32fc(in, in, d_window.data(), bins());
    d_transform.run();
    volk_32fc_magnitude_squared_32f(d_shares.data(), d_transform.out.data(), bins());
}

float spectrum::median_from(std::size_t first) const noexcept
{
    std::array<float, side_bins> side;
    for (std::size_t i = 0; i < side_bins; ++i)
        side[i] = (*this)[first + i];
    std::nth_element(side.begin(), side.begin() + side_bins / 2, side.end());
    return side[side_bins / 2];
}

// The greater side counts, so that the edge of a signal is no line.
std::optional<std::size_t> spectrum::line_among(std::size_t first,
                                                std::size_t n) const noexcept
{
    const float* shares = &d_shares[first];
    const float peak = std::reduce(
        shares, shares + n, 0.0f, [](float a, float b) { return std::max(a, b); });
    if (peak * n <= 8 * std::reduce(shares, shares + n)) // saves 49 medians in 50
        return std::nullopt;
    const std::size_t bin = std::find(shares, shares + n - 1, peak) - data();
    if (peak > line_ratio * median_from(bin + skirt_bins) &&
        peak > line_ratio * median_from(bin + 1 - skirt_bins - side_bins))
        return bin;
    return std::nullopt;
}

} // namespace gr::afec
