// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/peak_limiter.h"

#include "phy/waveform/shaping_kernels.h"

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
    for (std::size_t i = 0; i <= 2 * pulse.reach(); ++i) {
        for (std::size_t phase = 0; phase < phases; ++phase) {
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
      d_original(d_history + most_symbols + shaping_padding),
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
        std::array<std::uint32_t, 2 * most_symbols> places;
        const interpolator filter{ d_taps.data(), d_length, d_phases };
        const std::size_t peaks =
            find_peaks(&d_original[oldest], n, filter, suspect, places.data());
        for (std::size_t i = 0; i < peaks; ++i) {
            float* rail = reinterpret_cast<float*>(d_moved.data()) + places[i] % 2;
            const std::size_t period = oldest + places[i] / 2;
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
    constexpr std::size_t side_by_side = 4; // phases, of which there are at least as many
    float peak = highest;
    float* symbols = nullptr;
    const float* taps = nullptr;
    for (std::size_t period = first; period <= last; ++period) {
        for (std::size_t group = 0; group < d_phases; group += side_by_side) {
            const float* column = &d_taps[std::min(group, d_phases - side_by_side)];
            std::array<float, side_by_side> values{};
            for (std::size_t i = 0; i < d_length; ++i) {
                for (std::size_t k = 0; k < side_by_side; ++k)
                    values[k] += column[i * d_phases + k] * rail[2 * (period + i)];
            }
            for (std::size_t k = 0; k < side_by_side; ++k) {
                if (std::abs(values[k]) > std::abs(peak)) {
                    peak = values[k];
                    symbols = rail + 2 * period;
                    taps = column + k;
                }
            }
        }
    }
    if (!symbols || std::abs(peak) > wild)
        return false;

    // The least change is in proportion to the taps: x[i] -= excess * h[i] / sum of h^2
    float energy = 0;
    for (std::size_t i = d_reach - spread; i <= d_reach + spread + 1; ++i)
        energy += taps[i * d_phases] * taps[i * d_phases];
    const float excess = peak - std::copysign(lowered, peak);
    for (std::size_t i = d_reach - spread; i <= d_reach + spread + 1; ++i)
        symbols[2 * i] -= excess * taps[i * d_phases] / energy;
    return true;
}

} // namespace gr::afec
