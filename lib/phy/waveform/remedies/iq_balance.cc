// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/remedies/iq_balance.h"

#include "phy/waveform/filter_kernels.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

//! The symbols of each block that are measured: those clear of the pilots' pulses.
constexpr std::size_t first_symbol = 4, measured_symbols = 116;

//! The average is over this many symbols. Once it is, each frame adds only a few blocks.
constexpr double memory_symbols = 65536;
constexpr std::size_t few_blocks = 8;

} // namespace

iq_balance::iq_balance(double samples_per_symbol, const frame_layout& layout)
    : d_layout(layout),
      d_block(round_up(measured_symbols * samples_per_symbol, kernel_padding))
{
}

void iq_balance::measure(const recording& input,
                         timing when,
                         frame_header header) noexcept
{
    if (!header.modulation() || header.modulation()->bits() < 2)
        return;
    const std::size_t blocks = d_symbols < memory_symbols
                                   ? d_layout.blocks()
                                   : std::min(few_blocks, d_layout.blocks());
    const std::ptrdiff_t n =
        std::min<std::size_t>(measured_symbols * when.step, d_block.size()) / 8 * 8;
    std::complex<double> squares = 0;
    double energy = 0, symbols = 0;
    for (std::size_t i = 0; i < blocks; ++i) {
        const std::size_t block = d_next_block++ % d_layout.blocks();
        const std::ptrdiff_t begin = when.at(d_layout.data_start(block) + first_symbol);
        const auto overlaps = [&](stretch s) {
            return s.begin < begin + n && begin < s.end;
        };
        if (begin < input.begin || begin + n > input.end ||
            std::any_of(input.bursts->begin(), input.bursts->end(), overlaps))
            continue;
        sample* y = d_block.data();
        mix(input.samples + begin, n, input.dc, { input.gain, 0, 0 }, y);
        sample sum;
        volk_32fc_x2_dot_prod_32fc(&sum, y, y, n);
        squares += sum;
        energy += real_dot(y, y, n);
        symbols += measured_symbols;
    }
    if (energy > 0) {
        d_symbols = std::min(d_symbols + symbols, memory_symbols);
        d_circularity += (squares / energy - d_circularity) * (symbols / d_symbols);
    }
}

//! By chance |c|^2 averages about 1.5 / symbols. Idle frames repeat their symbols, so
//! more frames prove little more. Above 1/4 is no imbalance, but a signal with no Q at
//! all.
bool iq_balance::active() const noexcept
{
    const double symbols = std::min(d_symbols, 2.0 * d_layout.data_symbols());
    return std::norm(d_circularity) * symbols > 18 && std::norm(d_circularity) < 0.25;
}

sample iq_balance::image() const noexcept
{
    const auto c = d_circularity;
    return active() ? sample(c / (1 + std::sqrt(1 - std::norm(c)))) : 0;
}

// E[I^2], E[Q^2] and E[I Q] are in the ratio 1 + Re c : 1 - Re c : Im c.
std::optional<iq_imbalance> iq_balance::imbalance() const noexcept
{
    if (!active())
        return std::nullopt;
    const double i = 1 + d_circularity.real(), q = 1 - d_circularity.real();
    return iq_imbalance{ 10 * std::log10(q / i),
                         std::asin(d_circularity.imag() / std::sqrt(i * q)) * 180 / pi };
}

} // namespace gr::afec
