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
      d_samples(2.05 * period() + 4 * d_margin + kernel_padding),
      d_search_from(-d_margin)
{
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
    if (d_stage == stage::search)
        end = slot_start() + period() / 2 + head_samples();
    else if (d_stage == stage::acquire)
        end = d_found.start + slowest_clock * d_layout.symbols() * d_samples_per_symbol;
    return std::clamp<double>(end + d_margin, 0, d_samples.size() - kernel_padding);
}

//! The samples that the filter needs between two instants, levelled on their own.
recording frame_sync::excerpt(double from, double to, moments& level) const noexcept
{
    const std::ptrdiff_t begin = std::clamp<double>(from - d_margin, 0, d_size);
    const std::ptrdiff_t end = std::clamp<double>(to + d_margin, begin, d_size);
    level = measure_moments(&d_samples[begin], end - begin);
    const float gain = level.power > 0 ? 1 / std::sqrt(level.power) : 0;
    return { d_samples.data(), begin, end, sample(level.mean), gain };
}

//! The excerpt for a frame. Its mean is partly the frame's own symbols, so the means of
//! frames are averaged, unless they show that the DC has jumped.
recording frame_sync::frame_at(double start) noexcept
{
    moments level;
    auto input = excerpt(start, start + slowest_clock * period(), level);
    d_status.power = std::max(level.power - std::norm(level.mean), 0.0);
    const double symbols = d_layout.symbols();
    const bool jumped = std::norm(level.mean - d_dc) > 12 * d_status.power / symbols;
    d_dc += (level.mean - d_dc) * (jumped ? 1 : std::min(symbols / dc_symbols, 1.0));
    input.dc = sample(d_dc);
    return input;
}

bool frame_sync::try_expected(sample* symbols) noexcept
{
    d_expected = frame_at(d_tracker.clock().instants().start);
    const float threshold = d_status.locked ? keep_threshold : regain_threshold;
    if (d_status.acquisitions == 0 || !d_tracker.sees_head(d_expected, threshold)) {
        d_stage = stage::search;
        return false;
    }
    d_status.acquisitions += !d_status.locked;
    d_tracker.follow(d_expected, symbols);
    keep_lock();
    return true;
}

bool frame_sync::try_search(sample* symbols) noexcept
{
    // Searches overlap by a symbol, so that no frame falls between two of them.
    const double from = slot_start() - period() / 2 - d_samples_per_symbol;
    const double to = slot_start() + period() / 2;
    moments level;
    const auto input = excerpt(from, to + head_samples(), level);
    const double earliest = std::max(from, d_search_from);
    if (const auto found = d_search.find(input, earliest, to)) {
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
        std::fill_n(symbols, d_layout.symbols(), 0);
    }
    return true;
}

void frame_sync::acquire(sample* symbols) noexcept
{
    const double slot = slot_start();
    d_tracker.acquire(frame_at(d_found.start), d_found, symbols);
    d_lateness = d_tracker.clock().instants().start - slot;
    ++d_status.acquisitions;
    keep_lock();
}

void frame_sync::keep_lock() noexcept
{
    d_status.locked = true;
    d_status.clock_error = d_tracker.clock().error();
    d_status.carrier_offset = d_tracker.carrier();
    d_patience = std::max(flywheel_frames, flywheel_symbols / d_layout.symbols());
    d_search_from = d_tracker.clock().instants().at(4);
}

//! Moves on to the next slot, and drops the samples before its search.
void frame_sync::end_slot() noexcept
{
    const std::size_t dropped =
        std::clamp<double>(slot_start() + period() / 2 - 2 * d_margin, 0, d_size);
    d_size -= dropped;
    std::memmove(d_samples.data(), &d_samples[dropped], d_size * sizeof(sample));
    d_tracker.advance(dropped);
    d_search_from -= dropped;
    d_stage = stage::expect;
}

} // namespace gr::afec
