// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/carrier_fit.h"

#include "phy/waveform/filter_kernels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::afec {
namespace {

constexpr std::size_t span_symbols = frame_layout::block_symbols;
constexpr std::size_t part_symbols = head_fit::part_symbols;

//! The middles of the head's parts and of the pilots all lie near multiples of this.
constexpr std::size_t comb_symbols = 32;

//! The logs of the odds against a jump in frequency, and against an unexpected drift.
constexpr double jump_odds = 12, drift_odds = 6;

//! The drifts searched: 10 kHz/s at 250 ksym/s, or fewer for a frame so long that more
//! would take too many steps. One step turns a frame's ends by this many cycles.
constexpr double widest_drift = 1.6e-7, drift_step_cycles = 1 / 16.0;
constexpr double most_drift_steps = 32;

//! Each part of the head, and each block's pilots, belong to the nearest knot.
std::size_t knot_of(double symbol) { return std::lround(symbol / span_symbols); }

double drift_cycles(double drift, double symbol)
{
    return drift / 2 * (symbol - head_fit::centre) * (symbol - head_fit::centre);
}

} // namespace

// The search covers 1/512 of the symbol rate on each side, which is as far as a header
// can be read, with four bins to the frame's resolution.
carrier_fit::carrier_fit(const frame_layout& layout)
    : d_layout(layout),
      d_measured(head_fit::parts + layout.blocks()),
      d_gains(layout.symbols() / span_symbols + 1),
      d_comb(layout.symbols() / comb_symbols + 1),
      d_likelihood(round_up(layout.symbols() / 64, frequency_grid::multiple))
{
    d_grid = { comb_symbols / 256.0 / d_likelihood.size(), d_likelihood.size() };
}

void carrier_fit::fit(const sample* values,
                      const head_fit& head,
                      carrier_prior prior) noexcept
{
    measure(values, head);
    d_carrier = { 0, 0, prior.drift };
    if (prior.variance > 0)
        find_carrier(head, prior);

    std::fill(d_gains.values.begin(), d_gains.values.end(), 0);
    std::fill(d_gains.weights.begin(), d_gains.weights.end(), 0);
    for (const auto& [symbol, count, gain] : d_measured) {
        d_gains.values[knot_of(symbol)] +=
            gain * std::polar(count, -2 * pi * cycles_at(symbol));
        d_gains.weights[knot_of(symbol)] += count;
    }
    for (std::size_t knot = 0; knot < d_gains.values.size(); ++knot)
        d_gains.values[knot] /= d_gains.weights[knot];
    d_unsteadiness = d_gains.smooth(head.noise_power);
}

void carrier_fit::measure(const sample* values, const head_fit& head) noexcept
{
    auto next = d_measured.begin();
    for (std::size_t part = 0; part < head_fit::parts; ++part)
        *next++ = { (part + 0.5) * part_symbols - 0.5,
                    head.heard[part],
                    head.gains[part] };

    const auto layout = d_layout.with_pilots(head.header.pilots());
    const std::size_t pilots = layout.block_pilots();
    for (std::size_t block = 0; block < layout.blocks(); ++block) {
        const sample* y = values + layout.pilot_start(block);
        const sample sum =
            std::inner_product(y, y + pilots, layout.pilots(block), sample(0));
        const float heard = pilots - std::count(y, y + pilots, 0.0f) + 1e-3f;
        *next++ = { layout.pilot_start(block) + (pilots - 1) / 2.0, heard, sum / heard };
    }
}

//! Fills d_likelihood with each frequency's log-probability, and returns the greatest.
double
carrier_fit::score_frequencies(double drift, double variance, double noise) noexcept
{
    double known = 0;
    for (const auto& [symbol, count, gain] : d_measured) {
        d_comb[std::lround(symbol / comb_symbols)] =
            sample(gain * std::polar(count, -2 * pi * drift_cycles(drift, symbol)));
        known += count;
    }
    periodogram(d_comb.data(), d_comb.size(), d_grid, d_likelihood.data());
    for (std::size_t bin = 0; bin < d_grid.bins; ++bin) {
        const double frequency = d_grid.at(bin) / comb_symbols;
        d_likelihood[bin] = d_likelihood[bin] / (known * noise) -
                            std::min(frequency * frequency / (2 * variance), jump_odds);
    }
    return d_grid.peak_value(d_likelihood.data());
}

//! Takes the likeliest frequency and drift, given the known symbols and the prior.
void carrier_fit::find_carrier(const head_fit& head, carrier_prior prior) noexcept
{
    double best = -HUGE_VAL;
    const auto try_drift = [&](double drift, double odds) {
        const double score =
            score_frequencies(drift, prior.variance, head.noise_power) - odds;
        if (score > best) {
            best = score;
            d_carrier = { d_grid.peak(d_likelihood.data()) / comb_symbols, 0, drift };
        }
    };
    try_drift(prior.drift, 0);
    if (prior.searches_drift) {
        const double step = 8 * drift_step_cycles / std::pow(d_layout.symbols(), 2);
        const int steps = std::min(widest_drift / step + 0.5, most_drift_steps);
        for (int i = -steps; i <= steps; ++i)
            try_drift(i * step, drift_odds);
    }

    // The Cramer-Rao bound.
    double known = 0, sum = 0, squares = 0;
    for (const auto& m : d_measured) {
        known += m.count;
        sum += m.count * m.symbol;
        squares += m.count * m.symbol * m.symbol;
    }
    const double information = 8 * pi * pi * (squares - sum * sum / known) *
                               head.signal_power / head.noise_power;
    d_carrier.variance = 1 / (1 / prior.variance + information);
}

double carrier_fit::cycles_at(double symbol) const noexcept
{
    return d_carrier.frequency * symbol + drift_cycles(d_carrier.drift, symbol);
}

double carrier_fit::signal_power(std::size_t span) const noexcept
{
    return (std::norm(d_gains.values[span]) + std::norm(d_gains.values[span + 1])) / 2;
}

double carrier_fit::remove(const sample* values, sample* out) const noexcept
{
    const std::size_t n = d_layout.symbols();
    const double power = double(real_dot(values, values, n)) / n + 1e-30;
    const float gain = 1 / std::sqrt(power);
    const auto& knots = d_gains.values;
    double phase = std::arg(knots[0]) / (2 * pi) + cycles_at(0);
    for (std::size_t span = 0; span + 1 < knots.size(); ++span) {
        const std::size_t first = span * span_symbols;
        const double cycles =
            std::arg(knots[span + 1] * std::conj(knots[span])) / (2 * pi) +
            cycles_at(first + span_symbols) - cycles_at(first);
        mix(values + first,
            span_symbols,
            0,
            { gain, -phase, -cycles / span_symbols },
            out + first);
        phase += cycles;
    }
    return 1 / power;
}

} // namespace gr::afec
