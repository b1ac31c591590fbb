// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/peak_limiter.h"

#include "phy/waveform/filter_kernels.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace gr::afec {
namespace {

// Shares of full scale. Symbols within 1 reach 0.99 at most. A peak is looked at once it
// is `suspect`, since cancelling its neighbour may have raised it. A `wild` one is no
// constellation's, and is left to be clipped.
constexpr float suspect = 0.96f, highest = 0.992f, lowered = 0.985f, wild = 1.6f;

//! A peak is cancelled by the symbols up to this far before it, and one further after it.
constexpr std::size_t spread = 2;
//! Cancelling raises others a little, so this many periods before it are checked again.
constexpr std::size_t look_back = 3;
constexpr int most_steps = 8;

//! The samples' own instants, and enough between them for a radio's interpolation.
std::size_t instants_for(std::size_t samples_per_symbol)
{
    return samples_per_symbol < 4 ? 2 * samples_per_symbol
                                  : std::min<std::size_t>(samples_per_symbol, 16);
}

} // namespace

std::vector<float> pulse_taps(const rrc_pulse& pulse, std::size_t phases, double scale)
{
    const double reach = pulse.reach();
    std::vector<float> taps;
    for (std::size_t phase = 0; phase < phases; ++phase) {
        for (std::size_t i = 0; i <= 2 * pulse.reach(); ++i) {
            const double t = reach - i + double(phase) / phases;
            taps.push_back(t <= reach ? scale * pulse(t) : 0);
        }
    }
    return taps;
}

peak_limiter::peak_limiter(const rrc_pulse& pulse,
                           std::size_t samples_per_symbol,
                           double scale)
    : d_reach(pulse.reach()),
      d_length(2 * d_reach + 1),
      d_phases(instants_for(samples_per_symbol)),
      d_history(2 * (d_length + look_back + spread)),
      d_taps(pulse_taps(pulse, d_phases, scale)),
      d_original(d_history + most_symbols),
      d_moved(d_original.size())
{
}

std::size_t peak_limiter::lag() const noexcept { return d_reach + look_back + spread; }

void peak_limiter::limit(const sample* in, std::size_t n, sample* out) noexcept
{
    std::copy_n(in, n, &d_original[d_history]);
    std::copy_n(in, n, &d_moved[d_history]);

    const auto* parts = reinterpret_cast<const float*>(d_original.data());
    unsigned outer = 0;
    for (std::size_t i = 0; i < 2 * (d_history + n); ++i)
        outer += std::abs(parts[i]) > 1;
    if (outer > 0) {
        // Each new symbol completes the period whose taps begin d_length - 1 before it.
        const std::size_t oldest = d_history + 1 - d_length;
        std::array<sample, most_symbols> row;
        std::array<float, 2 * most_symbols> peaks{};
        for (std::size_t phase = 0; phase < d_phases; ++phase) {
            filter_and_limit(
                &d_original[oldest], n, &d_taps[phase * d_length], d_length, row.data());
            const auto* values = reinterpret_cast<const float*>(row.data());
            for (std::size_t i = 0; i < 2 * n; ++i)
                peaks[i] = std::max(peaks[i], std::abs(values[i]));
        }
        for (std::size_t i = 0; i < 2 * n; ++i) {
            if (peaks[i] < suspect)
                continue;
            float* rail = reinterpret_cast<float*>(d_moved.data()) + i % 2;
            const std::size_t period = oldest + i / 2;
            int steps = 0;
            while (steps < most_steps &&
                   cancel_peak(rail, period - (steps > 0 ? look_back : 0), period))
                ++steps;
        }
    }

    std::copy_n(&d_moved[d_history - lag()], n, out);
    std::copy_n(&d_original[n], d_history, d_original.begin());
    std::copy_n(&d_moved[n], d_history, d_moved.begin());
}

//! Lowers the highest peak of I or Q in the periods whose taps begin at the symbols from
//! `first` to `last`, and says whether there was one.
bool peak_limiter::cancel_peak(float* rail, std::size_t first, std::size_t last) noexcept
{
    float peak = 0;
    float* symbols = nullptr;
    const float* taps = nullptr;
    for (std::size_t period = first; period <= last; ++period) {
        for (std::size_t phase = 0; phase < d_phases; ++phase) {
            float value = 0;
            for (std::size_t i = 0; i < d_length; ++i)
                value += d_taps[phase * d_length + i] * rail[2 * (period + i)];
            if (std::abs(value) > std::abs(peak)) {
                peak = value;
                symbols = rail + 2 * period;
                taps = &d_taps[phase * d_length];
            }
        }
    }
    if (std::abs(peak) <= highest || std::abs(peak) > wild)
        return false;

    // The least change is in proportion to the taps: x[i] -= excess * h[i] / sum of h^2
    float energy = 0;
    for (std::size_t i = d_reach - spread; i <= d_reach + spread + 1; ++i)
        energy += taps[i] * taps[i];
    const float excess = peak - std::copysign(lowered, peak);
    for (std::size_t i = d_reach - spread; i <= d_reach + spread + 1; ++i)
        symbols[2 * i] -= excess * taps[i] / energy;
    return true;
}

} // namespace gr::afec
