// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/channel_fit.h"

#include "phy/median.h"

namespace gr::afec {
namespace {

constexpr std::size_t span = frame_layout::block_symbols;
constexpr std::size_t first_data_knot = frame_layout::head_symbols / span;

// A channel is nearly always steady over a frame, and a steady fit is the most exact. So
// the evidence of a change must pass these odds, as twice their logarithm.
constexpr double steady_gain_odds = 6, steady_noise_odds = 16;

//! A part whose power is this many standard deviations above its neighbours' holds a
//! burst.
constexpr double burst_deviations = 6;

constexpr double square(double x) { return x * x; }

std::size_t count_erased(const std::complex<float>* y, std::size_t n)
{
    unsigned count = 0;
    for (std::size_t i = 0; i < n; ++i)
        count += (y[i].real() == 0) & (y[i].imag() == 0);
    return count;
}

} // namespace

channel_fit::channel_fit(std::size_t frame_symbols)
    : d_symbols(frame_symbols),
      d_parts(frame_symbols / span + 1),
      d_gain(d_parts.size(), steady_gain_odds),
      d_noise(d_parts.size(), steady_noise_odds),
      d_data_power(d_parts.size()),
      d_erased(d_parts.size())
{
}

std::size_t channel_fit::part_start(std::size_t knot) const noexcept
{
    return knot == 0 ? 0 : std::min(knot * span - span / 2, d_symbols);
}

std::size_t channel_fit::part_size(std::size_t knot) const noexcept
{
    return part_start(knot + 1) - part_start(knot);
}

void channel_fit::fit_unknown_data(const frame_layout& layout,
                                   frame_header header,
                                   const std::complex<float>* received) noexcept
{
    const auto add =
        [&](std::size_t knot, const float* x, std::size_t start, std::size_t n) {
            const double heard = n - count_erased(received + start, n);
            part sums{ heard, heard };
            for (std::size_t i = 0; i < n; ++i) {
                const std::complex<double> y = received[start + i];
                sums.correlation += x[i] * y.real();
                sums.power += square(y.real()) + square(y.imag());
            }
            d_parts[knot] = sums;
        };
    for (std::size_t knot = 0; knot < d_parts.size(); ++knot)
        d_erased[knot] = count_erased(received + part_start(knot), part_size(knot));
    std::array<float, frame_layout::head_symbols> head;
    write_head(header, head.data());
    for (std::size_t knot = 0; knot <= first_data_knot; ++knot) {
        const std::size_t start = part_start(knot);
        add(knot, &head[start], start, std::min(part_size(knot), head.size() - start));
    }
    for (std::size_t block = 0; block < layout.blocks(); ++block)
        add(first_data_knot + 1 + block,
            layout.pilots(block),
            layout.pilot_start(block),
            layout.block_pilots());

    fill_erased_parts();
    fit_noise();
    measure_gain();
    smooth_gain();
    if (header.modulation())
        add_data_power(*header.modulation(), received);
}

void channel_fit::fit_known_data(const std::complex<float>* sent,
                                 const std::complex<float>* received) noexcept
{
    for (std::size_t knot = 0; knot < d_parts.size(); ++knot) {
        const auto *x = sent + part_start(knot), *y = received + part_start(knot);
        const std::size_t n = part_size(knot);
        d_parts[knot] = {
            double(n), real_product(x, x, n), real_product(x, y, n), real_product(y, y, n)
        };
        for (std::size_t i = 0; d_erased[knot] > 0 && i < n; ++i) {
            d_parts[knot].count -= y[i] == 0.0f;
            d_parts[knot].energy -= y[i] == 0.0f ? std::norm(x[i]) : 0;
        }
    }
    fill_erased_parts();
    fit_noise();
    measure_gain();
    smooth_gain();
}

//! A part with too few known symbols left takes its neighbour's.
void channel_fit::fill_erased_parts() noexcept
{
    const auto heard = [](const part& p) { return p.count >= 2; };
    const auto first = std::find_if(d_parts.begin(), d_parts.end(), heard);
    part last = first == d_parts.end() ? part{ 2, 2 } : *first;
    for (part& p : d_parts)
        p = last = heard(p) ? p : last;
}

// What a part's own best gain leaves of its power is noise, whatever the fading: N0 times
// a gamma variable of shape h = count - 1/2. The logarithm of that has a known mean and
// variance, so it can be smoothed like any other measurement.
void channel_fit::fit_noise() noexcept
{
    const auto shape = [](const part& p) { return p.count - 0.5; };
    const auto scatter = [](const part& p) {
        return std::max(p.power - square(p.correlation) / p.energy,
                        1e-6 * p.power + 1e-30);
    };
    double sum = 0, weights = 0;
    for (std::size_t knot = 0; knot < d_parts.size(); ++knot) {
        const double h = shape(d_parts[knot]);
        d_noise.values[knot] =
            std::log(scatter(d_parts[knot]) / h) + (0.5 + 1 / (12 * h)) / h;
        d_noise.weights[knot] = h / (1 + (0.5 + 1 / (6 * h)) / h);
        sum += d_noise.weights[knot] * d_noise.values[knot];
        weights += d_noise.weights[knot];
    }

    // A burst says nothing of the parts around it. Noise passes this about once in 1e5.
    const double usual = std::exp(sum / weights);
    for (std::size_t knot = 0; knot < d_parts.size(); ++knot) {
        part& p = d_parts[knot];
        p.has_burst = scatter(p) > usual * (shape(p) + 5 * std::sqrt(shape(p)) + 6);
        if (p.has_burst)
            d_noise.weights[knot] = 1e-3;
    }
    // Two pilots can be all but clean by chance, and their logarithm then has no floor.
    auto& logs = d_noise.values;
    for (std::size_t knot = first_data_knot + 1; knot < logs.size(); ++knot) {
        const double next = logs[knot + 1 < logs.size() ? knot + 1 : knot - 2];
        logs[knot] = std::max(logs[knot], std::min(logs[knot - 1], next) - 1);
    }
    d_noise_is_steady = d_noise.smooth(1) == 0;

    // That gave the course of the noise. Its level is the likeliest for that course.
    double found = 1e-9, expected = 1e-9;
    for (std::size_t knot = 0; knot < d_parts.size(); ++knot) {
        d_noise.values[knot] = std::exp(d_noise.values[knot]);
        if (const part& p = d_parts[knot]; !p.has_burst) {
            found += scatter(p) / d_noise.values[knot];
            expected += shape(p);
        }
    }
    for (std::size_t knot = 0; knot < d_parts.size(); ++knot) {
        const part& p = d_parts[knot];
        double& noise = d_noise.values[knot];
        noise = p.has_burst ? scatter(p) / shape(p) : noise * found / expected;
    }
    d_least_noise = *std::min_element(d_noise.values.begin(), d_noise.values.end());
}

void channel_fit::measure_gain() noexcept
{
    for (std::size_t knot = 0; knot < d_parts.size(); ++knot) {
        const part& p = d_parts[knot];
        d_gain.values[knot] = p.correlation / p.energy;
        d_gain.weights[knot] = p.energy * d_least_noise / d_noise.values[knot];
    }
}

void channel_fit::smooth_gain() noexcept
{
    d_gain.smooth(d_least_noise / 2);
    for (double& gain : d_gain.values)
        gain = std::max(gain, 0.0);
}

// A part has many data symbols and few pilots, so the data's power P = g^2 + N0 shows a
// fade more finely. It measures the gain as g + (P - N0 - g^2) / 2g, about the first fit.
void channel_fit::add_data_power(const modulation& m,
                                 const std::complex<float>* received) noexcept
{
    const auto data_count = [&](std::size_t k) {
        return part_size(k) - d_parts[k].count;
    };
    for (std::size_t knot = first_data_knot; knot < d_parts.size(); ++knot) {
        const auto* y = received + part_start(knot);
        const double signal = square(d_gain.values[knot]);
        double& power = d_data_power[knot];
        power = (real_product(y, y, part_size(knot)) - d_parts[knot].power) /
                data_count(knot);
        if (d_erased[knot] > 0) {
            power = signal + d_noise.values[knot];
        } else if (d_parts[knot]
                       .has_burst) { // which must not hide the burst's ends, beside it
            d_noise.values[knot] = std::max(d_noise.values[knot], power - signal);
            power = signal + d_least_noise;
        }
    }

    for (std::size_t knot = 0; knot < d_parts.size(); ++knot) {
        part& p = d_parts[knot];
        const double gain = d_gain.values[knot];
        double &noise = d_noise.values[knot], &weight = d_gain.weights[knot];
        double sum = weight * p.correlation / p.energy;
        if (knot >= first_data_knot && !p.has_burst && d_erased[knot] == 0) {
            const double power = d_data_power[knot];
            const double usual = median_of_five(d_data_power, first_data_knot, knot);
            if (power > usual * (1 + burst_deviations / std::sqrt(data_count(knot)))) {
                noise = std::max(noise, d_least_noise + power - usual);
                p.has_burst = true;
            } else if (d_noise_is_steady) {
                const double signal = square(gain);
                const double variance = (m.energy_variance() * square(signal) +
                                         noise * (2 * signal + noise)) /
                                        data_count(knot);
                weight += 2 * noise * signal / variance;
                sum += noise * gain * (power - noise + signal) / variance;
            }
        }
        d_gain.values[knot] = sum / weight;
    }
    smooth_gain();

    // An error in N0 moves all those measurements alike, so the known symbols set the
    // level.
    double found = 0, expected = 1e-30;
    for (std::size_t knot = 0; knot < d_parts.size(); ++knot) {
        const double gain = d_gain.values[knot], noise = d_noise.values[knot];
        found += d_parts[knot].correlation * gain / noise;
        expected += d_parts[knot].energy * square(gain) / noise;
    }
    for (double& gain : d_gain.values)
        gain *= std::max(found / expected, 0.0);
}

// matched = g y / N0 and Es/N0 = g^2 / N0, with g on the line between two knots.
void channel_fit::weigh_data(const frame_layout& layout,
                             const std::complex<float>* received,
                             std::complex<float>* matched,
                             float* esn0) const noexcept
{
    const int n = layout.block_data();
    for (std::size_t block = 0; block < layout.blocks();
         ++block, matched += n, esn0 += n) {
        const std::size_t knot = first_data_knot + block;
        const float first = d_gain.values[knot];
        const float slope = (d_gain.values[knot + 1] - d_gain.values[knot]) / span;
        const auto* y = received + frame_layout::data_start(block);
        for (int half = 0; half < 2; ++half) {
            const float precision = 1 / d_noise.values[knot + half];
            for (int i = half * span / 2, end = half ? n : span / 2; i < end; ++i) {
                const float gain = first + slope * i, scale = gain * precision;
                matched[i] = { scale * y[i].real(), scale * y[i].imag() };
                esn0[i] = scale * gain;
            }
        }
        for (int i = 0; d_erased[knot] + d_erased[knot + 1] > 0 && i < n; ++i)
            esn0[i] *= y[i] != 0.0f;
    }
}

bool channel_fit::steady() const noexcept
{
    // Fading this slight would add under 0.05 dB to an estimate of the noise.
    const auto [low, high] =
        std::minmax_element(d_gain.values.begin(), d_gain.values.end());
    return d_noise_is_steady && square(*high - *low) < 0.1 * d_least_noise &&
           std::none_of(
               d_parts.begin(), d_parts.end(), [](auto& p) { return p.has_burst; }) &&
           std::none_of(d_erased.begin(), d_erased.end(), [](auto n) { return n > 0; });
}

esn0_estimate channel_fit::effective() const noexcept
{
    double nats = 0, known = 0, gain = 0;
    for (std::size_t knot = 0; knot < d_parts.size(); ++knot) {
        const double share = double(part_size(knot)) / d_symbols;
        const double heard = double(part_size(knot) - d_erased[knot]) / d_symbols;
        nats += heard * std::log1p(square(d_gain.values[knot]) / d_noise.values[knot]);
        gain += share * d_gain.values[knot];
        known += d_parts[knot].count;
    }
    return { gain, nats > 0 ? square(gain) / std::expm1(nats) : d_least_noise, known };
}

} // namespace gr::afec
