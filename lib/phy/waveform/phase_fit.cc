// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/phase_fit.h"

#include "phy/waveform/filter_kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

constexpr std::size_t head_symbols = frame_layout::head_symbols;
constexpr std::size_t block_symbols = frame_layout::block_symbols;

//! Whether a block's pilots come just before this symbol.
constexpr bool follows_pilots(std::size_t symbol)
{
    return symbol > head_symbols && symbol % block_symbols == 0;
}

} // namespace

phase_fit::phase_fit(const frame_layout& layout, std::size_t spacing, int rounds)
    : d_layout(layout),
      d_spacing(spacing),
      d_rounds(rounds),
      d_known(layout.symbols() / spacing + 1),
      d_amplitudes(d_known.size(), 4),
      d_phases(d_known.size()),
      d_removed(d_known.size())
{
}

void phase_fit::remove(sample* symbols, const head_fit& head, double noise_power) noexcept
{
    if (!head.header.modulation())
        return;
    d_layout = d_layout.with_pilots(head.header.pilots());
    std::fill(d_removed.begin(), d_removed.end(), 0);
    for (int round = 0; round < d_rounds; ++round) {
        for (std::size_t knot = 0; knot < d_known.size(); ++knot)
            d_known[knot] = sum_known(symbols, head, knot);
        if (round == 0) {
            for (std::size_t knot = 0; knot < d_known.size(); ++knot) {
                const double weight = d_amplitudes.weights[knot] =
                    d_known[knot].count + 1e-3;
                d_amplitudes.values[knot] = d_known[knot].sum.real() / weight;
            }
            d_amplitudes.smooth(noise_power / 2);
        }
        measure_errors(symbols, head, noise_power);
        d_phases.smooth(noise_power / 2);
        turn(symbols);
    }
}

phase_fit::known_sum phase_fit::sum_known(const sample* symbols,
                                          const head_fit& head,
                                          std::size_t knot) const noexcept
{
    const std::size_t middle = knot * d_spacing;
    std::size_t first = knot == 0 ? 0 : middle - d_spacing / 2;
    known_sum known;
    const auto add = [&](const float* sent, std::size_t n) {
        for (std::size_t i = 0; i < n; ++i) {
            known.sum += symbols[first + i] * sent[i];
            known.count += symbols[first + i] != 0.0f;
        }
    };
    if (first < head_symbols) {
        add(&head.symbols[first], std::min(middle + d_spacing / 2, head_symbols) - first);
    } else if (follows_pilots(middle)) {
        first = middle - d_layout.block_pilots();
        add(d_layout.pilots((first - head_symbols) / block_symbols), middle - first);
    }
    return known;
}

void phase_fit::measure_errors(const sample* symbols,
                               const head_fit& head,
                               double noise) noexcept
{
    const modulation& m = *head.header.modulation();
    std::array<sample, block_symbols> data;
    for (std::size_t knot = 0; knot < d_known.size(); ++knot) {
        const double amplitude =
            std::max(d_amplitudes.values[knot], 0.03 * std::sqrt(noise));
        const double power = amplitude * amplitude;
        double error_sum = d_known[knot].sum.imag(), count = d_known[knot].count + 1e-3;
        if (const std::size_t middle = knot * d_spacing; middle >= head_symbols) {
            const std::size_t first = std::max(middle - d_spacing / 2, head_symbols);
            const std::size_t n =
                std::min(middle + d_spacing / 2, d_layout.symbols()) - first;
            const std::size_t pilots =
                follows_pilots(middle) ? d_layout.block_pilots() : 0;
            std::copy_n(symbols + first, n, data.begin());
            std::fill_n(data.begin() + (middle - first - pilots), pilots, 0);
            error_sum += m.phase_error_sum(data.data(), n, amplitude, noise);
            count += (n - pilots) * m.phase_information(power / noise);
        }
        d_phases.values[knot] = d_removed[knot] + error_sum / (count * amplitude);
        d_phases.weights[knot] = count * power;
    }
}

//! Takes out what this round has added to the phase, on a line from knot to knot.
void phase_fit::turn(sample* symbols) noexcept
{
    const auto added = [&](std::size_t knot) {
        return (d_phases.values[knot] - d_removed[knot]) / (2 * pi);
    };
    for (std::size_t knot = 0; knot + 1 < d_removed.size(); ++knot) {
        sample* span = symbols + knot * d_spacing;
        const double slope = (added(knot + 1) - added(knot)) / d_spacing;
        mix(span, d_spacing, 0, { 1, -added(knot), -slope }, span);
    }
    d_removed = d_phases.values;
}

} // namespace gr::afec
