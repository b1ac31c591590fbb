// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/matched_filter.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

constexpr double phases_per_symbol = 128;
constexpr std::size_t tile = 512;

} // namespace

matched_filter::matched_filter(double samples_per_symbol, const rrc_pulse& pulse)
    : d_samples_per_symbol(checked_samples_per_symbol(samples_per_symbol)),
      d_length(round_up(std::lround(2 * pulse.reach() * samples_per_symbol), 8)),
      d_phases(std::ceil(phases_per_symbol / samples_per_symbol)),
      d_taps(4 * d_length * d_phases),
      d_mixed((tile + 8) * samples_per_symbol + d_length + kernel_padding)
{
    for (std::size_t phase = 0; phase < d_phases; ++phase) {
        float* values = &d_taps[4 * d_length * phase];
        float* slopes = values + 2 * d_length;
        for (std::size_t i = 0; i < d_length; ++i) {
            const double t =
                ((phase + 0.5) / d_phases + reach() - 1 - i) / samples_per_symbol;
            values[2 * i] = values[2 * i + 1] = pulse(t) / samples_per_symbol;
            slopes[2 * i] = slopes[2 * i + 1] = pulse.slope(t) / samples_per_symbol;
        }
    }
}

void matched_filter::run(const recording& input,
                         double carrier,
                         timing when,
                         std::size_t n,
                         sample* values,
                         sample* slopes) noexcept
{
    using index = std::ptrdiff_t;
    const double frequency = -carrier / d_samples_per_symbol;
    for (std::size_t done = 0; done < n; done += tile) {
        const std::size_t count = std::min(tile, n - done);
        const double whole = std::floor(when.at(done));
        const double fraction = when.at(done) - whole;
        const index first = index(whole) + 1 - index(reach());
        const index length = index(fraction + count * when.step) + d_length;

        // Of the `length` samples from `first` on, those from `begin` to `end` exist.
        const index begin = std::clamp<index>(input.begin - first, 0, length);
        const index end = std::clamp<index>(input.end - first, begin, length);
        if (begin < end) {
            const sample* in = input.samples + first + begin;
            const oscillator down{ input.gain, frequency * (first + begin), frequency };
            if (input.image == 0.0f) {
                mix(in, end - begin, input.dc, down, &d_mixed[begin]);
            } else {
                remove_image(in, end - begin, input.dc, input.image, &d_mixed[begin]);
                mix(&d_mixed[begin], end - begin, 0, down, &d_mixed[begin]);
            }
        }
        const auto silence = [&](index from, index to) {
            std::fill(d_mixed.begin() + std::clamp<index>(from, 0, length),
                      d_mixed.begin() + std::clamp<index>(to, 0, length),
                      0);
        };
        silence(0, begin);
        silence(end, length);
        for (const stretch& burst : *input.bursts)
            silence(burst.begin - first, burst.end - first);

        resample(d_mixed.data(),
                 std::ldexp(fraction, 32),
                 std::ldexp(when.step, 32),
                 count,
                 { d_taps.data(), d_length, d_phases },
                 values + done,
                 slopes + done);
    }
}

} // namespace gr::afec
