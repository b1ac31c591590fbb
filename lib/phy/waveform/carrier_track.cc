// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/carrier_track.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

// Standard deviations of the frequency: after a search, and of its change in a frame,
// from fading and from a drift that is not yet known (500 Hz/s at 250 ksym/s).
constexpr double search_spread = 5e-4;
constexpr double fading_spread = 1e-5;
constexpr double drift_spread = 8e-9;

//! The symbols that the first frame's drift counts as, and the most that are averaged.
constexpr double first_memory = 16384, longest_memory = 131072;

} // namespace

void carrier_track::restart(double frequency) noexcept
{
    d_frequency = frequency;
    d_variance = search_spread * search_spread;
    d_memory = 0;
}

void carrier_track::update(const carrier_estimate& found) noexcept
{
    d_frequency += found.frequency;
    d_variance = found.variance;
    d_drift = found.drift;
    if (d_memory == 0) {
        d_memory = first_memory;
        return;
    }
    d_memory = std::min(d_memory + d_symbols, longest_memory);
    d_scatter += (found.frequency * found.frequency - d_scatter) / 8;
    const double change = found.frequency / d_memory;
    d_drift += change;
    d_frequency -= change * d_symbols / 2; // the frame's middle stays as measured
}

bool carrier_track::is_drifting() const noexcept
{
    return d_memory > first_memory &&
           std::abs(d_drift) * d_memory > 10 * std::sqrt(d_scatter);
}

void carrier_track::advance() noexcept
{
    const double unknown = drift_spread * d_symbols;
    d_frequency += d_drift * d_symbols;
    d_variance += fading_spread * fading_spread + unknown * unknown;
}

} // namespace gr::afec
