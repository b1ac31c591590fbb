// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/frame_tracker.h"

#include "phy/waveform/remedies/burst_finder.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

constexpr std::size_t span_symbols = frame_layout::block_symbols;
constexpr std::size_t head_spans = frame_layout::head_symbols / span_symbols;

//! A smaller delay is corrected along the slopes, with an error below -45 dB. For a
//! larger one the frame is filtered again. Fresh taps of the equaliser have corrected the
//! delay already, so with those it must be smaller.
constexpr double linear_delay = 0.04, equalised_delay = 0.01;
constexpr int most_passes = 4;

//! The clock errors searched on each side of 0.
constexpr double widest_clock_error = 400e-6;

//! From this carrier_fit::unsteadiness() on, the phase is fitted finely.
constexpr double fast_phase_from = 0.016;

//! The variance that one symbol's neighbours add to the timing detector, over its power
//! squared. It is smaller for PSK than for QAM; this lies between.
constexpr double self_noise = 0.01;

constexpr double square(double x) { return x * x; }
constexpr double span_centre(std::size_t span) { return (span + 0.5) * span_symbols; }

} // namespace

frame_tracker::frame_tracker(double samples_per_symbol,
                             const rrc_pulse& pulse,
                             const frame_layout& layout)
    : d_pulse(pulse),
      d_layout(layout),
      d_balance(samples_per_symbol, layout),
      d_filter(samples_per_symbol, pulse),
      d_equaliser(layout.symbols()),
      d_clock(samples_per_symbol),
      d_carrier(layout.symbols()),
      d_fit(layout),
      d_slow_phase(layout, span_symbols, 1),
      d_fast_phase(layout, span_symbols / 4, 3),
      d_values(equaliser::past + layout.symbols() + equaliser::future),
      d_slopes(d_values.size()),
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
    return d_head.score > threshold && !d_head.off_frequency(d_phase_steps) &&
           std::abs(d_head.delay) < std::min(0.05 + 4 * spread, 0.4);
}

void frame_tracker::follow(const recording& input, sample* symbols) noexcept
{
    d_balance.measure(input, d_clock.instants(), d_head.header);
    const symbol_clock expected = d_clock;
    delay_line delay{};
    for (int pass = 0; pass < most_passes; ++pass) {
        const timing taken = d_clock.instants();
        filter(input, taken, d_layout.symbols(), true);
        d_fit.fit(values(), d_head, d_carrier.prior());
        d_clock = expected;
        delay = d_clock.update(taken, measure_delay());
        if (std::max(std::abs(delay.first), std::abs(delay.at(d_layout.symbols()))) <
            (d_equaliser.fresh() ? equalised_delay : linear_delay))
            break;
    }
    d_equaliser.keep();
    d_carrier.update(d_fit.carrier());

    for (std::size_t first = 0; first < d_layout.symbols(); first += span_symbols)
        add_scaled(values() + first,
                   slopes() + first,
                   span_symbols,
                   delay.at(span_centre(first / span_symbols)));
    remove_phase(symbols);
}

void frame_tracker::remove_phase(sample* symbols) noexcept
{
    const double gain = d_fit.remove(values(), symbols);
    const bool fast = d_fit.unsteadiness() >= fast_phase_from;
    (fast ? d_fast_phase : d_slow_phase)
        .remove(symbols, d_head, gain * d_head.noise_power);

    // One unsteady frame proves nothing: the signal may have ended within it.
    const double steps = d_fit.unsteadiness() * d_head.noise_power / d_head.signal_power;
    d_phase_steps += ((fast ? std::min(steps, 4 * d_last_steps) : 0) - d_phase_steps) / 4;
    d_last_steps = fast ? steps : 0;
}

void frame_tracker::acquire(const recording& input,
                            detection found,
                            sample* symbols) noexcept
{
    d_carrier.restart(found.carrier);
    d_equaliser.restart();
    const timing nominal{ found.start, d_filter.samples_per_symbol() };
    const double step = find_clock_step(input, nominal);
    d_clock.restart({ nominal.at(head_fit::centre) - head_fit::centre * step, step });
    follow(input, symbols);
}

void frame_tracker::coast(const recording& input, sample* symbols) noexcept
{
    filter(input, d_clock.instants(), d_layout.symbols());
    d_fit.fit(values(), d_head, { 0, d_carrier.drift(), false });
    d_fit.remove(values(), symbols);
}

void frame_tracker::advance(double dropped) noexcept
{
    d_clock.advance(d_layout.symbols());
    d_clock.drop(dropped);
    d_carrier.advance();
}

double frame_tracker::carrier() const noexcept
{
    return std::remainder(d_carrier.mean_frequency(), d_filter.samples_per_symbol());
}

void frame_tracker::describe(remedies& now) const noexcept
{
    now.echo_db = d_equaliser.echo_db();
    now.imbalance = d_balance.imbalance();
    now.drift = d_carrier.is_drifting() ? d_carrier.drift() : 0;
    const double degrees = std::sqrt(d_phase_steps) * 180 / pi;
    const double least = fast_phase_from / 3 * d_head.noise_power / d_head.signal_power;
    now.phase_noise_deg =
        d_phase_steps > least && degrees > 1 ? std::optional(degrees) : std::nullopt;
}

//! Fills values() and slopes() with `n` equalised symbols, and fits the head to them.
void frame_tracker::filter(recording input,
                           timing when,
                           std::size_t n,
                           bool fits_echoes) noexcept
{
    input.image = d_balance.image();
    d_filter.run(input,
                 d_carrier.frequency(),
                 { when.at(-equaliser::past), when.step },
                 equaliser::past + n + equaliser::future,
                 d_values.data(),
                 d_slopes.data());
    erase_bursts(input, when, n, values());
    if (fits_echoes)
        d_equaliser.fit(values(), d_head.symbols.data());
    for (sample* output : { values(), slopes() }) {
        if (d_equaliser.active())
            d_equaliser.apply(output, n);
        erase_bursts(input, when, n, output);
    }
    d_head = fit_head(values(), slopes(), d_pulse);
}

//! The timing detector, which is the maximum-likelihood one for a weak signal of unknown
//! data: half the slope of the filter's output power. Whatever the modulation and the
//! phase, it averages 2 pi * ripple * signal power * sin(2 pi delay).
double frame_tracker::power_slope(std::size_t span) noexcept
{
    const std::size_t first = span * span_symbols;
    return real_dot(values() + first, slopes() + first, span_symbols) / span_symbols;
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

delay_evidence frame_tracker::measure_delay() noexcept
{
    delay_evidence evidence;
    // An equaliser makes its own head look on time, wherever that was taken.
    evidence.add(head_fit::centre,
                 d_head.delay,
                 d_head.delay_variance + (d_equaliser.active() ? square(0.1) : 0));

    const double noise = d_head.noise_power;
    const double steepness = 4 * pi * pi * d_pulse.ripple();
    for (std::size_t span = head_spans; span < d_clock_tone.size(); ++span) {
        const double signal = d_fit.signal_power(span) + 1e-3 * noise;
        const double scatter = noise * (signal + noise / 2) + self_noise * square(signal);
        const double delay = power_slope(span) / (steepness * signal);
        const double variance = scatter / (span_symbols * steepness * square(signal));
        // Only a burst of interference can measure more than a sine's peak.
        if (std::abs(delay) < 1 / (2 * pi) + 5 * std::sqrt(variance))
            evidence.add(span_centre(span), delay, variance);
    }
    return evidence;
}

} // namespace gr::afec
