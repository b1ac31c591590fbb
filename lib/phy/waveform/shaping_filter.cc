// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/shaping_filter.h"

#include "phy/waveform/shaping_kernels.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace gr::afec {
namespace {

constexpr std::size_t tile = peak_limiter::most_symbols;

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
    : shaping_filter(checked_samples_per_symbol(samples_per_symbol),
                     rrc_pulse(rolloff),
                     0.99 / worst_peak(rrc_pulse(rolloff)))
{
}

shaping_filter::shaping_filter(std::size_t phases, const rrc_pulse& pulse, double scale)
    : d_phases(phases),
      d_memory(2 * pulse.reach()),
      d_taps(pulse_taps(pulse, phases, scale)),
      d_symbols(d_memory + tile + shaping_padding),
      d_limiter(pulse, phases, scale)
{
}

double shaping_filter::mean_power() const noexcept
{
    return std::inner_product(d_taps.begin(), d_taps.end(), d_taps.begin(), 0.0) /
           d_phases;
}

std::size_t
shaping_filter::shape(const sample* symbols, std::size_t n, sample* out) noexcept
{
    std::array<sample, tile> silence;
    const std::size_t held = std::min(n, d_limiter.lag() - d_held);
    if (held > 0)
        d_limiter.limit(symbols, held, silence.data());
    d_held += held;
    symbols += held;
    n -= held;

    for (std::size_t done = 0; done < n; done += tile) {
        const std::size_t count = std::min(tile, n - done);
        d_limiter.limit(symbols + done, count, &d_symbols[d_memory]);
        const interpolator filter{ d_taps.data(), d_memory + 1, d_phases };
        interpolate(d_symbols.data(), count, filter, out + done * d_phases);
        std::copy_n(&d_symbols[count], d_memory, d_symbols.begin());
    }
    return n;
}

} // namespace gr::afec
