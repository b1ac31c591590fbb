// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/remedies/spur_canceller.h"

#include "phy/waveform/search_kernels.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

constexpr double block_symbols = 128;

//! With fewer blocks than this, a tone is taken to carry on as it was.
constexpr std::size_t fewest_blocks = 4;

//! A tone is dropped once its whole energy is below this many times the noise.
constexpr double keep_threshold = 10;

//! The weakest tones that matter, as a share of the power: in the band and outside it.
constexpr double weakest_inside = 1e-4, weakest_outside = 0.1;

bool matters(double frequency, double share, band wanted)
{
    return share > (wanted.holds(frequency) ? weakest_inside : weakest_outside);
}

oscillator oscillator_of(std::complex<double> amplitude, double frequency)
{
    return { float(std::abs(amplitude)), std::arg(amplitude) / (2 * pi), frequency };
}

std::complex<double> phasor(double cycles) { return std::polar(1.0, 2 * pi * cycles); }

} // namespace

spur_canceller::spur_canceller(double samples_per_symbol, std::size_t most_samples)
    : d_block_samples(block_symbols * samples_per_symbol),
      d_amplitudes(most_samples / d_block_samples + 1, 4),
      d_scaled(d_amplitudes.values.size()),
      d_likelihood(round_up(2 * d_scaled.size(), frequency_grid::multiple)),
      d_ones(2 * d_block_samples + kernel_padding, 1),
      d_scratch(d_ones.size())
{
    d_tones.reserve(most_tones + 1);
    std::fill(d_amplitudes.weights.begin(), d_amplitudes.weights.end(), 1);
}

void spur_canceller::clean(sample* samples, std::size_t n) noexcept
{
    if (n < fewest_blocks * d_block_samples) {
        for (tone& t : d_tones) {
            add(oscillator_of(-t.amplitude, t.frequency), samples, n);
            t.amplitude *= phasor(t.frequency * n);
        }
        return;
    }

    // The tones that wait their turn are taken out as predicted, so as not to upset a
    // fit.
    for (std::size_t i = 1; i < d_tones.size(); ++i)
        add(oscillator_of(-d_tones[i].amplitude, d_tones[i].frequency), samples, n);
    std::size_t kept = 0;
    for (std::size_t i = 0; i < d_tones.size(); ++i) {
        tone t = d_tones[i];
        if (i > 0)
            add(oscillator_of(t.amplitude, t.frequency), samples, n);
        if (fit_and_subtract(t, samples, n, std::min(n / d_block_samples / 32, 1.0)))
            d_tones[kept++] = t;
    }
    d_tones.resize(kept);
}

bool spur_canceller::survey(sample* samples,
                            std::size_t n,
                            band wanted,
                            spectrum& latest) noexcept
{
    const auto by_power = [](const tone& a, const tone& b) { return a.power > b.power; };
    std::size_t found = 0;
    for (;; ++found) {
        latest.measure(samples, n);
        auto line = found < most_tones ? strongest_line(latest, wanted) : std::nullopt;
        if (!line ||
            (d_tones.size() == most_tones && line->power < 2 * d_tones.back().power) ||
            !fit_and_subtract(*line, samples, n, 1))
            break;
        d_tones.insert(std::upper_bound(d_tones.begin(), d_tones.end(), *line, by_power),
                       *line);
        d_tones.resize(std::min(d_tones.size(), most_tones));
    }
    const auto harmless = [&](const tone& t) {
        return !matters(t.frequency, 2 * t.power / latest.power(), wanted);
    };
    d_tones.erase(std::remove_if(d_tones.begin(), d_tones.end(), harmless),
                  d_tones.end());
    return found > 0;
}

std::optional<spur_canceller::tone>
spur_canceller::strongest_line(const spectrum& latest, band wanted) const noexcept
{
    constexpr std::size_t group = 64;
    std::optional<tone> best;
    for (std::size_t first = 0; first < latest.bins(); first += group) {
        const auto bin = latest.line_among(first, group);
        if (!bin)
            continue;
        const tone line{
            double(*bin) / latest.bins(), 0, latest[*bin] * latest.power(), 0
        };
        const auto known = [&](const tone& t) {
            return band{ t.frequency, 0.25 / d_block_samples }.holds(line.frequency);
        };
        if (matters(line.frequency, latest[*bin], wanted) &&
            (!best || line.power > best->power) &&
            std::none_of(d_tones.begin(), d_tones.end(), known))
            best = line;
    }
    return best;
}

//! Finds how fast the amplitudes turn, in cycles a block, and takes that out of them.
double spur_canceller::fit_frequency(double scale) noexcept
{
    auto& z = d_amplitudes.values;
    const frequency_grid grid{ 0.5 / round_up(2 * z.size(), frequency_grid::multiple),
                               round_up(2 * z.size(), frequency_grid::multiple) };
    std::transform(z.begin(), z.end(), d_scaled.begin(), [&](auto value) {
        return sample(value / scale);
    });
    periodogram(d_scaled.data(), z.size(), grid, d_likelihood.data());
    const double rough = grid.peak(d_likelihood.data());

    // One step of Newton's method: the slope of the phase about the middle block.
    const double m = z.size();
    std::complex<double> sum = 0, moment = 0;
    for (std::size_t i = 0; i < z.size(); ++i) {
        const auto value = z[i] * phasor(-rough * i);
        sum += value;
        moment += value * (i - (m - 1) / 2);
    }
    const double step = std::imag(moment * std::conj(sum)) /
                        (std::norm(sum) + 1e-12 * scale * scale) * 12 / (m * m - 1) /
                        (2 * pi);
    const double cycles = rough + std::clamp(step, -grid.spacing, grid.spacing);
    for (std::size_t i = 0; i < z.size(); ++i)
        z[i] *= phasor(-cycles * (i + 0.5));
    return cycles;
}

//! Returns false, and changes no sample, if the tone is not there. `trust` is the weight
//! of these samples in the estimate of its noise.
bool spur_canceller::fit_and_subtract(tone& t,
                                      sample* samples,
                                      std::size_t n,
                                      double trust) noexcept
{
    const std::size_t blocks = n / d_block_samples;
    const double length = double(n) / blocks;
    const auto level = measure_moments(samples, n);
    if (level.variance() == 0)
        return false;

    // 1. Its amplitude in each block.
    auto& z = d_amplitudes.values;
    z.resize(blocks);
    for (std::size_t i = 0; i < blocks; ++i) {
        const std::size_t first = i * length,
                          count = std::size_t((i + 1) * length) - first;
        const oscillator down{ 1, -t.frequency * first, -t.frequency };
        mix(samples + first, count, sample(level.mean), down, d_scratch.data());
        z[i] = measure_moments(d_scratch.data(), count).mean;
    }

    // 2. Its frequency, and the noise, which second differences show even under a drift.
    const double cycles = fit_frequency(std::sqrt(level.variance()));
    t.frequency = std::remainder(t.frequency + cycles / length, 1.0);
    std::complex<double> sum = 0;
    double noise = 0;
    for (std::size_t i = 0; i < blocks; ++i) {
        z[i] *=
            phasor(cycles * 0.5 / length); // a block's samples centre half a sample early
        sum += z[i];
        if (i >= 2)
            noise += std::norm(z[i] - 2.0 * z[i - 1] + z[i - 2]) / (6 * (blocks - 2));
    }
    t.noise += trust * (noise + 1e-12 * level.variance() - t.noise);
    if (std::norm(sum) < keep_threshold * blocks * t.noise)
        return false;

    // 3. Smoothed, and subtracted with its phase on a line from each block to the next.
    d_amplitudes.smooth(t.noise);
    t.power = 0;
    for (std::size_t i = 0; i < blocks; ++i) {
        const std::size_t first = i * length,
                          count = std::size_t((i + 1) * length) - first;
        const std::size_t before = i - (i > 0), after = std::min(i + 1, blocks - 1);
        const double turn =
            std::arg(z[after] * std::conj(z[before])) / (2 * pi * (after - before));
        const auto start = z[i] * phasor(t.frequency * first - turn / 2);
        add(oscillator_of(-start, t.frequency + turn / length), samples + first, count);
        t.amplitude = z[i] * phasor(t.frequency * n + turn / 2);
        t.power += std::norm(z[i]) / blocks;
    }
    return true;
}

void spur_canceller::add(oscillator o, sample* samples, std::size_t n) noexcept
{
    const std::size_t piece = d_ones.size() - kernel_padding;
    for (std::size_t first = 0; first < n; first += piece) {
        const std::size_t count = std::min(piece, n - first);
        const oscillator here{ o.gain, o.phase + o.frequency * first, o.frequency };
        mix(d_ones.data(), count, 0, here, d_scratch.data());
        std::fill_n(&d_scratch[count], kernel_padding, 0);
        add_scaled(samples + first, d_scratch.data(), count, 1);
    }
}

} // namespace gr::afec
