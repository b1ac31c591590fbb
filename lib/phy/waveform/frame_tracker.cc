// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/frame_tracker.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

constexpr std::size_t span_symbols = frame_layout::block_symbols;
constexpr std::size_t head_spans = frame_layout::head_symbols / span_symbols;

//! A smaller delay is corrected along the slopes, with an error below -45 dB. For a
//! larger one the frame is filtered again.
constexpr double linear_delay = 0.04;
constexpr int most_passes = 3;

//! The clock errors searched on each side of 0.
constexpr double widest_clock_error = 400e-6;

// Standard deviations of the carrier, in cycles per symbol: after a search, and of its
// change in a frame, from fading and from drift (500 Hz/s at 250 ksym/s).
constexpr double sighting_spread = 5e-4;
constexpr double fading_spread = 1e-5;
constexpr double drift_per_symbol = 8e-9;

constexpr double square(double x) { return x * x; }
constexpr double span_centre(std::size_t span) { return (span + 0.5) * span_symbols; }

} // namespace

frame_tracker::frame_tracker(double samples_per_symbol,
                             const rrc_pulse& pulse,
                             const frame_layout& layout)
    : d_pulse(pulse),
      d_layout(layout),
      d_filter(samples_per_symbol, pulse),
      d_clock(samples_per_symbol),
      d_fit(layout),
      d_values(layout.symbols()),
      d_slopes(layout.symbols()),
      d_clock_tone(layout.symbols() / span_symbols),
      d_clock_likelihood(
          round_up(8 * widest_clock_error * layout.symbols(), frequency_grid::multiple))
{
}

bool frame_tracker::sees_head(const recording& input, float threshold) noexcept
{
    filter(input, d_clock.instants(), frame_layout::head_symbols);
    const double spread =
        std::sqrt(d_head.delay_variance + d_clock.variance(head_fit::centre));
    return d_head.score > threshold && !d_head.off_frequency() &&
           std::abs(d_head.delay) < std::min(0.05 + 4 * spread, 0.4);
}

void frame_tracker::follow(const recording& input, sample* symbols) noexcept
{
    const symbol_clock expected = d_clock;
    delay_line delay{};
    for (int pass = 0; pass < most_passes; ++pass) {
        const timing taken = d_clock.instants();
        filter(input, taken, d_layout.symbols());
        d_fit.fit(d_values.data(), d_head, d_carrier.variance);
        d_clock = expected;
        delay = d_clock.update(taken, measure_delay());
        if (std::max(std::abs(delay.first), std::abs(delay.at(d_layout.symbols()))) <
            linear_delay)
            break;
    }
    d_carrier = { d_carrier.value + d_fit.frequency().value, d_fit.frequency().variance };

    for (std::size_t first = 0; first < d_layout.symbols(); first += span_symbols)
        add_scaled(&d_values[first],
                   &d_slopes[first],
                   span_symbols,
                   delay.at(span_centre(first / span_symbols)));
    d_fit.refine(d_values.data(), d_head, symbols);
    d_fit.remove(d_values.data(), symbols);
}

void frame_tracker::acquire(const recording& input,
                            sighting found,
                            sample* symbols) noexcept
{
    d_carrier = { found.carrier, square(sighting_spread) };
    const timing nominal{ found.start, d_filter.samples_per_symbol() };
    const double step = find_clock_step(input, nominal);
    d_clock.restart({ nominal.at(head_fit::centre) - head_fit::centre * step, step });
    follow(input, symbols);
}

void frame_tracker::coast(const recording& input, sample* symbols) noexcept
{
    filter(input, d_clock.instants(), d_layout.symbols());
    d_fit.fit(d_values.data(), d_head, 0);
    d_fit.remove(d_values.data(), symbols);
}

void frame_tracker::advance(double dropped) noexcept
{
    d_clock.advance(d_layout.symbols());
    d_clock.drop(dropped);
    d_carrier.variance +=
        square(fading_spread) + square(drift_per_symbol * d_layout.symbols());
}

void frame_tracker::filter(const recording& input, timing when, std::size_t n) noexcept
{
    d_filter.run(input, d_carrier.value, when, n, d_values.data(), d_slopes.data());
    d_head = fit_head(d_values.data(), d_slopes.data(), d_pulse);
}

//! Half the slope of the filter's output power. Whatever the modulation and the phase, it
//! averages 2 pi * ripple * signal power * sin(2 pi delay).
double frame_tracker::power_slope(std::size_t span) const noexcept
{
    const std::size_t first = span * span_symbols;
    return real_dot(&d_values[first], &d_slopes[first], span_symbols) / span_symbols;
}

//! A clock error can move a frame's end by several symbols, too far to follow from its
//! head. But exp(2 pi j delay) is then a tone along the frame, whose frequency we find.
double frame_tracker::find_clock_step(const recording& input, timing nominal) noexcept
{
    filter(input, { nominal.at(-0.25), nominal.step }, d_layout.symbols());
    for (std::size_t span = 0; span < d_clock_tone.size(); ++span)
        d_clock_tone[span].real(power_slope(span));
    filter(input, nominal, d_layout.symbols());
    for (std::size_t span = 0; span < d_clock_tone.size(); ++span)
        d_clock_tone[span].imag(power_slope(span));

    // Scaled so that the size of their sum is a log-likelihood. The head has no delay.
    const float weight = span_symbols / pi * d_head.signal_power /
                         square(d_head.signal_power + d_head.noise_power);
    for (auto& value : d_clock_tone)
        value *= weight;
    d_clock_tone[head_spans / 2] += 1 / (4 * pi * pi * (d_head.delay_variance + 1e-3));

    auto& likelihood = d_clock_likelihood;
    const frequency_grid grid{ 2 * widest_clock_error * span_symbols / likelihood.size(),
                               likelihood.size() };
    periodogram(d_clock_tone.data(), d_clock_tone.size(), grid, likelihood.data());
    for (std::size_t bin = 0; bin < grid.bins; ++bin)
        likelihood[bin] =
            std::sqrt(likelihood[bin]) -
            square(grid.at(bin) / span_symbols / symbol_clock::usual_error) / 2;
    return nominal.step * (1 + grid.peak(likelihood.data()) / span_symbols);
}

delay_evidence frame_tracker::measure_delay() const noexcept
{
    delay_evidence evidence;
    evidence.add(head_fit::centre, d_head.delay, d_head.delay_variance);

    const double noise = d_head.noise_power;
    const double steepness = 4 * pi * pi * d_pulse.ripple();
    for (std::size_t span = head_spans; span < d_clock_tone.size(); ++span) {
        const double signal = d_fit.signal_power(span) + 1e-3 * noise;
        // The last term is for the symbols' own interference.
        const double scatter = noise * (signal + noise / 2) + 0.01 * square(signal);
        const double delay = power_slope(span) / (steepness * signal);
        const double variance = scatter / (span_symbols * steepness * square(signal));
        // Only a burst of interference can measure more than a sine's peak.
        if (std::abs(delay) < 1 / (2 * pi) + 5 * std::sqrt(variance))
            evidence.add(span_centre(span), delay, variance);
    }
    return evidence;
}

} // namespace gr::afec
