// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/carrier_fit.h"

#include "phy/waveform/filter_kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

constexpr std::size_t span_symbols = frame_layout::block_symbols;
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
constexpr double pilot_centre(std::size_t knot, std::size_t pilots)
{
    return knot * span_symbols - (pilots + 1) / 2.0;
}

//! Above zero.
double power_of(const sample* values, std::size_t n)
{
    return double(real_dot(values, values, n)) / n + 1e-30;
}

} // namespace

// The search covers 1/512 of the symbol rate on each side, which is as far as a header
// can be read, with four bins to the frame's resolution.
carrier_fit::carrier_fit(const frame_layout& layout)
    : d_layout(layout),
      d_measured(layout.symbols() / span_symbols + 1),
      d_gains(d_measured.size()),
      d_phase_errors(d_measured.size()),
      d_comb(layout.symbols() / comb_symbols + 1),
      d_likelihood(round_up(layout.symbols() / 64, frequency_grid::multiple))
{
    d_grid = { comb_symbols / 256.0 / d_likelihood.size(), d_likelihood.size() };
    for (std::size_t part = 0; part < head_fit::parts; ++part)
        d_gains.weights[knot_of(part)] += part_symbols;
}

void carrier_fit::fit(const sample* values,
                      const head_fit& head,
                      double variance) noexcept
{
    const std::size_t pilots = head.header.pilots();
    d_layout = d_layout.with_pilots(pilots);
    std::fill(
        d_gains.weights.begin() + last_head_knot + 1, d_gains.weights.end(), pilots);
    for (std::size_t block = 0; block < d_layout.blocks(); ++block) {
        sample sum = 0;
        for (std::size_t i = 0; i < pilots; ++i)
            sum += values[d_layout.pilot_start(block) + i] * d_layout.pilots(block)[i];
        d_measured[last_head_knot + 1 + block] = sum / float(pilots);
    }

    d_frequency = { 0, 0 };
    if (variance > 0)
        find_frequency(head, variance);

    const auto unturn = [&](double symbol) {
        return std::polar(1.0, -2 * pi * d_frequency.value * symbol);
    };
    std::fill_n(d_measured.begin(), last_head_knot + 1, 0);
    for (std::size_t part = 0; part < head_fit::parts; ++part) {
        const double share = part_symbols / d_gains.weights[knot_of(part)];
        d_measured[knot_of(part)] += share * head.gains[part] * unturn(part_centre(part));
    }
    for (std::size_t knot = last_head_knot + 1; knot < d_measured.size(); ++knot)
        d_measured[knot] *= unturn(pilot_centre(knot, pilots));
    d_gains.values = d_measured;
    d_gains.smooth(head.noise_power);
}

void carrier_fit::refine(const sample* values,
                         const head_fit& head,
                         sample* scratch) noexcept
{
    const modulation* m = head.header.modulation();
    if (!m)
        return;

    const std::size_t pilots = d_layout.block_pilots();
    turn(values, 1, scratch);
    for (std::size_t block = 0; block < d_layout.blocks(); ++block)
        std::fill_n(scratch + d_layout.pilot_start(block), pilots, 0);

    // Each knot's phase error is measured on its known symbols and on the nearest data.
    const double mean_power = power_of(values, d_layout.symbols());
    for (std::size_t knot = 0; knot < d_measured.size(); ++knot) {
        const auto gain = d_gains.values[knot];
        const double power = std::norm(gain) + 1e-3 * head.noise_power;
        double count = d_gains.weights[knot];
        double error_sum = count * std::imag(d_measured[knot] * std::conj(gain));
        if (knot >= last_head_knot) {
            const std::size_t middle = knot * span_symbols;
            const std::size_t first =
                std::max(middle - span_symbols / 2, frame_layout::head_symbols);
            const std::size_t n =
                std::min(middle + span_symbols / 2, d_layout.symbols()) - first;
            const double amplitude = std::sqrt(power);
            error_sum += amplitude * m->phase_error_sum(
                                         scratch + first, n, amplitude, head.noise_power);
            count += (knot > last_head_knot ? n - pilots : n) *
                     m->phase_information(power / head.noise_power);
        }
        d_phase_errors.values[knot] = error_sum / (count * power);
        d_phase_errors.weights[knot] = count * power / mean_power;
    }
    d_phase_errors.smooth(head.noise_power / (2 * mean_power));
    for (std::size_t knot = 0; knot < d_measured.size(); ++knot)
        d_gains.values[knot] *= std::polar(1.0, d_phase_errors.values[knot]);
}

//! Takes the likeliest frequency, given the known symbols and the expected variance.
void carrier_fit::find_frequency(const head_fit& head, double variance) noexcept
{
    const std::size_t pilots = d_layout.block_pilots();
    double count = 0, sum = 0, squares = 0;
    const auto place = [&](double symbol, double weight, std::complex<double> gain) {
        d_comb[std::lround(symbol / comb_symbols)] = sample(weight * gain);
        count += weight;
        sum += weight * symbol;
        squares += weight * symbol * symbol;
    };
    for (std::size_t part = 0; part < head_fit::parts; ++part)
        place(part_centre(part), part_symbols, head.gains[part]);
    for (std::size_t knot = last_head_knot + 1; knot < d_measured.size(); ++knot)
        place(pilot_centre(knot, pilots), pilots, d_measured[knot]);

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
    return (std::norm(d_gains.values[span]) + std::norm(d_gains.values[span + 1])) / 2;
}

void carrier_fit::remove(const sample* values, sample* out) const noexcept
{
    turn(values, 1 / std::sqrt(power_of(values, d_layout.symbols())), out);
}

void carrier_fit::turn(const sample* values, float gain, sample* out) const noexcept
{
    const auto& knots = d_gains.values;
    double phase = std::arg(knots[0]) / (2 * pi);
    for (std::size_t span = 0; span + 1 < knots.size(); ++span) {
        const double cycles =
            std::arg(knots[span + 1] * std::conj(knots[span])) / (2 * pi) +
            d_frequency.value * span_symbols;
        const std::size_t first = span * span_symbols;
        mix(values + first,
            span_symbols,
            0,
            { gain, -phase, -cycles / span_symbols },
            out + first);
        phase += cycles;
    }
}

} // namespace gr::afec
