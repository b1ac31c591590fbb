// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/carrier_fit.h"

#include "phy/waveform/filter_kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

constexpr std::size_t span_symbols = frame_layout::block_symbols;
constexpr std::size_t pilots = frame_layout::block_pilots;
constexpr std::size_t part_symbols = head_fit::part_symbols;

//! Knots up to this one are measured on the head, and each later one on the pilots that
//! come just before it.
constexpr std::size_t last_head_knot = frame_layout::head_symbols / span_symbols;

//! The middles of the head's parts and of the pilots all lie near multiples of this.
constexpr std::size_t comb_symbols = 32;

//! The log of the odds against a jump in frequency.
constexpr double jump_odds = 12;

constexpr std::size_t knot_of(std::size_t part) { return (part + 1) / 2; }
constexpr double part_centre(std::size_t part)
{
    return (part + 0.5) * part_symbols - 0.5;
}
constexpr double pilot_centre(std::size_t knot)
{
    return knot * span_symbols - (pilots + 1) / 2.0;
}

std::vector<double> knot_weights(const frame_layout& layout)
{
    std::vector<double> weights(layout.symbols() / span_symbols + 1, pilots);
    std::fill_n(weights.begin(), last_head_knot + 1, 0);
    for (std::size_t part = 0; part < head_fit::parts; ++part)
        weights[knot_of(part)] += part_symbols;
    return weights;
}

} // namespace

// The search covers 1/512 of the symbol rate on each side, which is as far as a header
// can be read, with four bins to the frame's resolution.
carrier_fit::carrier_fit(const frame_layout& layout)
    : d_layout(layout),
      d_smoother(knot_weights(layout)),
      d_knots(layout.symbols() / span_symbols + 1),
      d_comb(layout.symbols() / comb_symbols + 1),
      d_likelihood(round_up(layout.symbols() / 64, frequency_grid::multiple))
{
    d_grid = { comb_symbols / 256.0 / d_likelihood.size(), d_likelihood.size() };
}

void carrier_fit::fit(const sample* values,
                      const head_fit& head,
                      double variance) noexcept
{
    for (std::size_t block = 0; block < d_layout.blocks(); ++block) {
        sample sum = 0;
        for (std::size_t i = 0; i < pilots; ++i)
            sum += values[d_layout.pilot_start(block) + i] * d_layout.pilots(block)[i];
        d_knots[last_head_knot + 1 + block] = sum / float(pilots);
    }

    d_frequency = { 0, 0 };
    if (variance > 0)
        find_frequency(head, variance);

    const auto unturn = [&](double symbol) {
        return std::polar(1.0, -2 * pi * d_frequency.value * symbol);
    };
    std::fill_n(d_knots.begin(), last_head_knot + 1, 0);
    for (std::size_t part = 0; part < head_fit::parts; ++part) {
        const double share = part == 0 || part == head_fit::parts - 1 ? 1 : 0.5;
        d_knots[knot_of(part)] += share * head.gains[part] * unturn(part_centre(part));
    }
    for (std::size_t knot = last_head_knot + 1; knot < d_knots.size(); ++knot)
        d_knots[knot] *= unturn(pilot_centre(knot));
    d_smoother.smooth(d_knots, head.noise_power);
}

//! Takes the likeliest frequency, given the known symbols and the expected variance.
void carrier_fit::find_frequency(const head_fit& head, double variance) noexcept
{
    double count = 0, sum = 0, squares = 0;
    const auto place = [&](double symbol, double weight, std::complex<double> gain) {
        d_comb[std::lround(symbol / comb_symbols)] = sample(weight * gain);
        count += weight;
        sum += weight * symbol;
        squares += weight * symbol * symbol;
    };
    for (std::size_t part = 0; part < head_fit::parts; ++part)
        place(part_centre(part), part_symbols, head.gains[part]);
    for (std::size_t knot = last_head_knot + 1; knot < d_knots.size(); ++knot)
        place(pilot_centre(knot), pilots, d_knots[knot]);

    periodogram(d_comb.data(), d_comb.size(), d_grid, d_likelihood.data());
    for (std::size_t bin = 0; bin < d_grid.bins; ++bin) {
        const double frequency = d_grid.at(bin) / comb_symbols;
        d_likelihood[bin] = d_likelihood[bin] / (count * head.noise_power) -
                            std::min(frequency * frequency / (2 * variance), jump_odds);
    }

    const double information = 8 * pi * pi * (squares - sum * sum / count) *
                               head.signal_power / head.noise_power;
    d_frequency = { d_grid.peak(d_likelihood.data()) / comb_symbols,
                    1 / (1 / variance + information) };
}

double carrier_fit::signal_power(std::size_t span) const noexcept
{
    return (std::norm(d_knots[span]) + std::norm(d_knots[span + 1])) / 2;
}

void carrier_fit::remove(const sample* values, sample* out) const noexcept
{
    const std::size_t n = d_layout.symbols();
    const float gain = std::sqrt(n / (double(real_dot(values, values, n)) + 1e-30));
    double phase = std::arg(d_knots[0]) / (2 * pi);
    for (std::size_t span = 0; span + 1 < d_knots.size(); ++span) {
        const double turn =
            std::arg(d_knots[span + 1] * std::conj(d_knots[span])) / (2 * pi) +
            d_frequency.value * span_symbols;
        const std::size_t first = span * span_symbols;
        mix(values + first,
            span_symbols,
            0,
            { gain, -phase, -turn / span_symbols },
            out + first);
        phase += turn;
    }
}

} // namespace gr::afec
