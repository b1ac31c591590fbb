// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/frame_sync.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace gr::afec {
namespace {

// The scores that the expected head needs to keep lock and to regain it. Noise reaches
// them about once in 1e5 and 1e10 frames.
constexpr float keep_threshold = 6.5f;
constexpr float regain_threshold = 7.8f;

//! Lock outlasts this many missed heads, or this many symbols if that is longer.
constexpr std::size_t flywheel_frames = 4;
constexpr std::size_t flywheel_symbols = 32768;

//! The DC estimate is an average over about this many symbols, or a frame.
constexpr double dc_symbols = 65536;

//! How much longer than expected a frame may turn out to be, once it is measured.
constexpr double slowest_clock = 1.0005;

//! The spectrum is measured on at most this many symbols. While all is well it is looked
//! at only once in so many, or when the power rises by this factor.
constexpr std::size_t spectrum_symbols = 8192, survey_symbols = 65536;
constexpr double survey_rise = 1.08;

//! The moments of the samples that lie outside the bursts.
moments measure_between_bursts(const recording& input)
{
    moments sums{};
    std::ptrdiff_t from = input.begin, count = 0;
    const auto add_up_to = [&](std::ptrdiff_t to) {
        const auto part = measure_moments(input.samples + from, to - from);
        sums.mean += part.mean * double(to - from);
        sums.power += part.power * (to - from);
        count += to - from;
    };
    for (const stretch& burst : *input.bursts) {
        add_up_to(burst.begin);
        from = burst.end;
    }
    add_up_to(input.end);
    const double n = std::max<std::ptrdiff_t>(count, 1);
    return { sums.mean / n, sums.power / n };
}

} // namespace

frame_sync::frame_sync(double samples_per_symbol,
                       double rolloff,
                       std::size_t frame_symbols)
    : d_layout(frame_symbols),
      d_samples_per_symbol(checked_samples_per_symbol(samples_per_symbol)),
      d_margin((rrc_pulse(rolloff).reach() + 4) * samples_per_symbol),
      d_search(samples_per_symbol, rrc_pulse(rolloff)),
      d_tracker(samples_per_symbol, rrc_pulse(rolloff), d_layout),
      // A frame that starts at the end of a search ends two periods after its beginning.
      d_samples(2.05 * period() + 4 * d_margin +
                (equaliser::past + equaliser::future) * samples_per_symbol +
                kernel_padding),
      d_spectrum(std::min(frame_symbols, spectrum_symbols) * samples_per_symbol),
      d_spurs(samples_per_symbol, d_samples.size()),
      d_frame_bursts(samples_per_symbol, rrc_pulse(rolloff), d_samples.size()),
      d_search_bursts(samples_per_symbol, rrc_pulse(rolloff), d_samples.size()),
      d_scan(samples_per_symbol),
      d_search_from(-d_margin)
{
    d_status.remedies.spurs.reserve(spur_canceller::most_tones);
}

std::size_t frame_sync::push(const sample* in, std::size_t n) noexcept
{
    n = std::min(n, std::max(needed(), d_size) - d_size);
    d_status.bad_samples += copy_usable(in, n, &d_samples[d_size]);
    d_size += n;
    return n;
}

bool frame_sync::next_slot(sample* symbols) noexcept
{
    while (d_finished ? slot_start() + period() / 2 <= d_size + d_margin
                      : needed() <= d_size) {
        d_spurs.clean(&d_samples[d_cleaned], d_size - d_cleaned);
        d_cleaned = d_size;
        bool filled = true;
        switch (d_stage) {
        case stage::expect:
            filled = try_expected(symbols);
            break;
        case stage::search:
            filled = try_search(symbols);
            break;
        case stage::acquire:
            acquire(symbols);
            break;
        }
        if (filled) {
            end_slot();
            return true;
        }
    }
    return false;
}

double frame_sync::period() const noexcept
{
    return d_layout.symbols() * d_tracker.clock().instants().step;
}

double frame_sync::head_samples() const noexcept
{
    return frame_layout::head_symbols * d_samples_per_symbol;
}

double frame_sync::slot_start() const noexcept
{
    return d_tracker.clock().instants().start - d_lateness;
}

//! The number of samples that the current stage waits for.
std::size_t frame_sync::needed() const noexcept
{
    double end = d_tracker.clock().instants().start + period();
    if (d_tracker.equalising())
        end += equaliser::future * d_samples_per_symbol;
    if (d_stage == stage::search)
        end = slot_start() + period() / 2 + head_samples();
    else if (d_stage == stage::acquire)
        end = d_found.start + slowest_clock * d_layout.symbols() * d_samples_per_symbol;
    return std::clamp<double>(end + d_margin, 0, d_samples.size() - kernel_padding);
}

//! The samples that the filter and the equaliser need between two instants, levelled on
//! their own.
recording
frame_sync::excerpt(double from, double to, burst_finder& finder, moments& level) noexcept
{
    const double before = d_margin + equaliser::past * d_samples_per_symbol;
    const double after = d_margin + equaliser::future * d_samples_per_symbol;
    const std::ptrdiff_t begin = std::clamp<double>(from - before, 0, d_size);
    const std::ptrdiff_t end = std::clamp<double>(to + after, begin, d_size);
    level = measure_moments(&d_samples[begin], end - begin);
    recording input{ d_samples.data(), begin, end, sample(level.mean), 0, nullptr, 0 };
    input.bursts = &finder.find(input);
    if (!input.bursts->empty())
        level = measure_between_bursts(input);
    input.dc = sample(level.mean);
    input.gain = level.power > 0 ? 1 / std::sqrt(level.power) : 0;
    return input;
}

//! The excerpt for a frame. Its mean is partly the frame's own symbols, so the means of
//! frames are averaged, unless they show that the DC has jumped.
recording frame_sync::frame_at(double start, double carrier) noexcept
{
    moments level;
    auto input = excerpt(start, start + slowest_clock * period(), d_frame_bursts, level);
    d_frame_bursts.keep_in_band(input, carrier);
    d_status.power = level.variance();
    const double symbols = d_layout.symbols();
    const bool jumped = std::norm(level.mean - d_dc) > 12 * d_status.power / symbols;
    d_dc += (level.mean - d_dc) * (jumped ? 1 : std::min(symbols / dc_symbols, 1.0));
    input.dc = sample(d_dc);
    return input;
}

//! Looks for new spurs, and says whether it has changed the samples.
bool frame_sync::survey() noexcept
{
    d_until_survey = survey_symbols / d_layout.symbols();
    const band signal{ d_tracker.carrier() / d_samples_per_symbol,
                       1 / d_samples_per_symbol };
    return d_spurs.survey(
        d_samples.data(), d_size, d_status.locked ? signal : band{ 0, 0.5 }, d_spectrum);
}

bool frame_sync::try_expected(sample* symbols) noexcept
{
    const double start = d_tracker.clock().instants().start, power = d_status.power;
    d_expected = frame_at(start, d_tracker.carrier());
    if ((d_until_survey-- == 0 || d_status.power > survey_rise * power) && survey())
        d_expected = frame_at(start, d_tracker.carrier());

    const float threshold = d_status.locked ? keep_threshold : regain_threshold;
    if (d_status.acquisitions == 0 || !d_tracker.sees_head(d_expected, threshold)) {
        d_stage = stage::search;
        d_until_survey = 0;
        return false;
    }
    d_status.acquisitions += !d_status.locked;
    d_tracker.follow(d_expected, symbols);
    keep_lock(d_expected);
    return true;
}

//! Searches around the last carrier and, once lock is lost, in one other place.
std::optional<detection>
frame_sync::search(const recording& input, double from, double to) noexcept
{
    const double last = d_tracker.carrier();
    const double centre = std::abs(last) > frame_search::reach ? last : 0;
    const auto find = [&](double around) {
        const auto found = d_search.find(input, from, to, around);
        return found && std::abs(found->carrier) <= d_carrier_range ? found
                                                                    : std::nullopt;
    };
    if (const auto found = find(centre); found || d_status.locked)
        return found;
    const auto other = d_scan.next(d_spectrum, centre, d_carrier_range);
    return other ? find(*other) : std::nullopt;
}

bool frame_sync::try_search(sample* symbols) noexcept
{
    // Searches overlap by a symbol, so that no frame falls between two of them.
    const double from = slot_start() - period() / 2 - d_samples_per_symbol;
    const double to = slot_start() + period() / 2;
    moments level;
    const auto input = excerpt(from, to + head_samples(), d_search_bursts, level);
    const double earliest = std::max(from, d_search_from);
    if (const auto found = search(input, earliest, to)) {
        d_found = *found;
        d_stage = stage::acquire;
        return false;
    }

    const double start = d_tracker.clock().instants().start;
    d_status.locked = d_patience > 0 && start + period() / 2 < d_size;
    if (d_status.locked) {
        --d_patience;
        d_tracker.coast(d_expected, symbols);
    } else {
        d_tracker.lose_lock();
        std::fill_n(symbols, d_layout.symbols(), 0);
    }
    return true;
}

void frame_sync::acquire(sample* symbols) noexcept
{
    const double slot = slot_start();
    const auto frame = frame_at(d_found.start, d_found.carrier);
    d_tracker.acquire(frame, d_found, symbols);
    d_lateness = d_tracker.clock().instants().start - slot;
    ++d_status.acquisitions;
    d_scan.restart();
    keep_lock(frame);
}

void frame_sync::keep_lock(const recording& frame) noexcept
{
    d_status.locked = true;
    d_status.clock_error = d_tracker.clock().error();
    d_status.carrier_offset = d_tracker.carrier();
    d_patience = std::max(flywheel_frames, flywheel_symbols / d_layout.symbols());
    d_search_from = d_tracker.clock().instants().at(16); // beyond its echoes

    auto& now = d_status.remedies;
    d_tracker.describe(now);
    const timing symbols = d_tracker.clock().instants();
    // A burst counts in the frame where it ends. One that lacks an end may be a new
    // signal.
    for (const stretch& burst : *frame.bursts)
        now.bursts_blanked += burst.begin > frame.begin && burst.end < frame.end &&
                              burst.end >= symbols.start &&
                              burst.end < symbols.at(d_layout.symbols());
    now.spurs.clear();
    for (const auto& tone : d_spurs.tones()) {
        const double power = tone.power * frame.gain * frame.gain;
        now.spurs.push_back({ tone.frequency * d_samples_per_symbol,
                              10 * std::log10(power / d_tracker.signal_power()) });
    }
}

//! Moves on to the next slot, and drops the samples before its search.
void frame_sync::end_slot() noexcept
{
    const double kept = 2 * d_margin + equaliser::past * d_samples_per_symbol;
    const std::size_t dropped =
        std::clamp<double>(slot_start() + period() / 2 - kept, 0, d_size);
    d_cleaned = d_size -= dropped;
    std::memmove(d_samples.data(), &d_samples[dropped], d_size * sizeof(sample));
    d_tracker.advance(dropped);
    d_search_from -= dropped;
    d_stage = stage::expect;
}

} // namespace gr::afec
