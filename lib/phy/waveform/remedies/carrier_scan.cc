// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/remedies/carrier_scan.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::afec {
namespace {

// The turns earned at each call. A signal at an Es/N0 of -5 dB earns a whole one.
constexpr double least_turns = 0.02;
constexpr double turns_per_db = 1.3;
constexpr double noise_ripple_db = 0.15;

} // namespace

carrier_scan::carrier_scan(double samples_per_symbol)
    : d_samples_per_symbol(samples_per_symbol),
      d_turns(std::ceil(2 * samples_per_symbol)),
      d_powers(d_turns.size()),
      d_scratch(d_turns.size())
{
}

void carrier_scan::restart() noexcept { std::fill(d_turns.begin(), d_turns.end(), 0); }

//! The power within half a symbol rate of each channel's centre.
void carrier_scan::measure_channels(const spectrum& latest) noexcept
{
    const std::size_t channels = d_powers.size();
    const std::size_t width = latest.bins() / channels;
    for (std::size_t i = 0; i < channels; ++i) {
        const float* above = latest.data() + i * latest.bins() / channels;
        d_scratch[i] = std::reduce(above, above + width, 1e-20f);
    }
    for (std::size_t i = 0; i < channels; ++i)
        d_powers[i] = d_scratch[i] + d_scratch[(i + channels - 1) % channels];
}

std::optional<double>
carrier_scan::next(const spectrum& latest, double searched, double range) noexcept
{
    measure_channels(latest);
    d_scratch = d_powers;
    const auto median = d_scratch.begin() + (d_scratch.size() - 1) / 2;
    std::nth_element(d_scratch.begin(), median, d_scratch.end());

    const auto wrapped = [&](double f) {
        return std::remainder(f, d_samples_per_symbol);
    };
    const double spacing = d_samples_per_symbol / d_turns.size();
    for (std::size_t i = 0; i < d_turns.size(); ++i) {
        const double excess_db = 10 * std::log10(d_powers[i] / *median) - noise_ripple_db;
        d_turns[i] += least_turns + turns_per_db * std::max(excess_db, 0.0);
        if (std::abs(wrapped(i * spacing - searched)) < 0.02 ||
            std::abs(wrapped(i * spacing)) > range + spacing / 2)
            d_turns[i] = 0;
    }
    const auto first = std::max_element(d_turns.begin(), d_turns.end());
    if (*first < 1)
        return std::nullopt;
    *first = 0;
    return wrapped((first - d_turns.begin()) * spacing);
}

} // namespace gr::afec
