// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/head_fit.h"

#include "phy/waveform/filter_kernels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::afec {
namespace {

constexpr std::size_t head_symbols = frame_layout::head_symbols;

std::complex<double> mean_product(const sample* x, const float* known, std::size_t n)
{
    sample sum = 0;
    for (std::size_t i = 0; i < n; ++i)
        sum += x[i] * known[i];
    return sum / float(n);
}

head_reading read_in_phase(const sample* values)
{
    const auto& preamble = frame_layout::preamble();
    const double angle = std::arg(mean_product(values, preamble.data(), preamble.size()));
    std::array<sample, head_symbols> turned;
    mix(values, head_symbols, 0, { 1, -angle / (2 * pi), 0 }, turned.data());
    return read_head(turned.data());
}

//! Follows the phase from the preamble's end through the header, by Viterbi and Viterbi's
//! method: a BPSK symbol's square has twice the carrier's phase, whatever its sign.
head_reading read_following_phase(const sample* values)
{
    constexpr std::size_t n = 32;
    const auto& preamble = frame_layout::preamble();
    std::array<sample, head_symbols> turned;
    double angle = 0;
    for (std::size_t first = 0; first < head_symbols; first += n) {
        const sample* y = values + first;
        if (first < preamble.size()) {
            angle = std::arg(mean_product(y, &preamble[first], n));
        } else {
            sample squares = 0;
            for (std::size_t i = 0; i < n; ++i)
                squares += product(y[i], y[i]);
            angle += std::remainder(std::arg(squares) / 2 - angle, pi);
        }
        mix(y, n, 0, { 1, -angle / (2 * pi), 0 }, &turned[first]);
    }
    return read_head(turned.data());
}

//! Phase noise can turn one header into another. Following the phase cures that, but only
//! where the signal is above about -5 dB, so that reading must be clearly the better.
head_reading read_best(const sample* values)
{
    const auto steady = read_in_phase(values);
    if (!steady.found())
        return steady;
    const auto followed = read_following_phase(values);
    return followed.score > std::max(steady.score + 0.5f, 12.0f) ? followed : steady;
}

} // namespace

bool head_fit::off_frequency(double wander) const noexcept
{
    // Many a tone turns one header word into another, and at multiples of 1/128 the
    // pilots agree with it too. But it cancels the preamble.
    const auto mean_gain = [&](std::size_t first, std::size_t end) {
        return std::inner_product(
                   &gains[first], gains.data() + end, &heard[first], std::complex(0.0)) /
               std::accumulate(&heard[first], heard.data() + end, 0.0);
    };
    const auto preamble = mean_gain(0, 2), header = mean_gain(2, parts);
    if (std::abs(preamble) < std::abs(header) / 2)
        return true;

    // A slower one may flip the sign of a word, but shows between its halves.
    std::complex<double> turn = 0;
    for (std::size_t part = 0; part < parts; part += 2)
        turn += heard[part] * heard[part + 1] * gains[part + 1] * std::conj(gains[part]);
    const double variance = noise_power / (signal_power * head_symbols / 2) + wander / 4;
    return std::abs(std::arg(turn)) > 0.15 + 3.5 * std::sqrt(variance);
}

float head_score(const sample* values) noexcept { return read_in_phase(values).score; }

head_fit
fit_head(const sample* values, const sample* slopes, const rrc_pulse& pulse) noexcept
{
    constexpr std::size_t n = head_fit::part_symbols;
    head_fit fit;
    const auto reading = read_best(values);
    fit.score = reading.score;
    fit.header = reading.header;
    write_head(fit.header, fit.symbols.data());

    double coherent = 0, rise = 0, count = 0;
    for (std::size_t part = 0; part < head_fit::parts; ++part) {
        const sample* y = values + part * n;
        const float* known = &fit.symbols[part * n];
        const double heard = fit.heard[part] = n - std::count(y, y + n, 0.0f) + 1e-3;
        const auto gain = fit.gains[part] = mean_product(y, known, n) * (n / heard);
        const auto slope = mean_product(slopes + part * n, known, n);
        coherent += heard * std::norm(gain);
        rise += n * std::real(slope * std::conj(gain));
        count += heard;
    }
    coherent /= count;
    rise /= count;

    // The floors stand for the filters' own errors, and keep silence from dividing by 0.
    const double power = real_dot(values, values, head_symbols) / count;
    fit.noise_power = std::max((power - coherent) * n / (n - 1), 1e-4 * power + 1e-12);
    fit.signal_power = std::max(coherent - fit.noise_power / n, 1e-3 * fit.noise_power);

    const double sharpness = fit.signal_power * pulse.curvature();
    fit.delay = std::clamp(rise / sharpness, -0.5, 0.5);
    fit.delay_variance = fit.noise_power / (2 * count * sharpness) + 1e-5;
    return fit;
}

} // namespace gr::afec
