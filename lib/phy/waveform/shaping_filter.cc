// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/shaping_filter.h"

#include "phy/waveform/filter_kernels.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::afec {
namespace {

constexpr std::size_t tile = 256;

//! The most that symbols within +-1 can add up to, between the samples too, so that a
//! radio's own interpolation does not clip either.
double worst_peak(const rrc_pulse& pulse)
{
    const double reach = pulse.reach();
    double peak = 0;
    for (double offset = 0; offset < 1; offset += 1.0 / 64) {
        double sum = 0;
        for (double t = offset - reach; t <= reach; ++t)
            sum += std::abs(pulse(t));
        peak = std::max(peak, sum);
    }
    return peak;
}

} // namespace

shaping_filter::shaping_filter(int samples_per_symbol, double rolloff)
    : d_phases(checked_samples_per_symbol(samples_per_symbol))
{
    const rrc_pulse pulse(rolloff);
    const double reach = pulse.reach();
    const double scale = 0.99 / worst_peak(pulse);
    d_memory = 2 * pulse.reach();
    d_symbols.resize(d_memory + tile);
    for (std::size_t phase = 0; phase < d_phases; ++phase) {
        for (std::size_t i = 0; i <= d_memory; ++i) {
            const double t = reach - i + double(phase) / d_phases;
            const double tap = t <= reach ? scale * pulse(t) : 0;
            d_taps.push_back(tap);
            d_mean_power += tap * tap / d_phases;
        }
    }
}

void shaping_filter::shape(const sample* symbols, std::size_t n, sample* out) noexcept
{
    std::array<sample, tile> row;
    for (std::size_t done = 0; done < n; done += tile) {
        const std::size_t count = std::min(tile, n - done);
        std::copy_n(symbols + done, count, &d_symbols[d_memory]);
        for (std::size_t phase = 0; phase < d_phases; ++phase) {
            const float* taps = &d_taps[phase * (d_memory + 1)];
            filter_and_limit(d_symbols.data(), count, taps, d_memory + 1, row.data());
            for (std::size_t i = 0; i < count; ++i)
                out[(done + i) * d_phases + phase] = row[i];
        }
        std::copy_n(&d_symbols[count], d_memory, d_symbols.begin());
    }
}

} // namespace gr::afec
