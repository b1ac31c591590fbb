// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link/reporter.h"

#include "blocks/link/report.h"

#include <random>
#include <sstream>
#include <utility>

namespace gr::afec {

reporter::reporter(const link_clock& clock, double report_rate)
    : d_clock(clock), d_source(std::random_device()())
{
    if (report_rate == 0)
        return;
    const double frames = 1 / (positive(report_rate, "report_rate") * clock.seconds(1));
    if (frames < 1 - 1e-9) {
        std::ostringstream error;
        error << "a report rate of " << report_rate << " Hz is above the frame rate of "
              << 1 / clock.seconds(1)
              << " Hz; raise the symbol rate or shorten the frame";
        throw std::invalid_argument(error.str());
    }
    d_interval = std::llround(std::min(frames, 1e12));
}

void reporter::add(const frame_reading& frame)
{
    if (frame.status != frame_reading::outcome::missing) {
        // A mean in dB, because a mean of ratios would hide a fade in the last frame.
        ++d_sums.heard;
        d_sums.esn0_db += frame.esn0_db;
        d_sums.lowest_db = std::min<double>(d_sums.lowest_db, frame.esn0_db);
        d_sums.highest_db = std::max<double>(d_sums.highest_db, frame.esn0_db);
        d_sums.variance += frame.esn0_error_db * frame.esn0_error_db;
        d_sums.slot += d_slots + 0.5;
    }
    if (frame.on) {
        d_sums.on = frame.on;
        d_sums.intact += frame.intact();
        d_sums.bits += 8 * frame.on->coded_bytes;
        // A failed frame had at least one error more than its decoder saw.
        d_sums.corrected += frame.corrected + !frame.intact();
    }
    ++d_sums.slots;
    ++d_slots;
}

pmt::pmt_t reporter::take(const std::optional<receipt>& news)
{
    const sums s = std::exchange(d_sums, {});
    d_due_slot = d_slots + d_interval;

    report r;
    r.time_s = d_clock.seconds(d_slots);
    r.next_time_s = d_clock.seconds(d_due_slot);
    r.source = d_source;
    r.frames = s.slots;
    r.frames_heard = s.heard;
    r.frames_lost = s.slots - s.intact;
    r.bits = s.bits;
    r.bits_corrected = s.corrected;
    if (s.heard > 0)
        r.esn0 = { s.esn0_db / s.heard,
                   std::sqrt(s.variance) / s.heard,
                   s.lowest_db,
                   s.highest_db,
                   d_clock.seconds(s.slot / s.heard) };
    if (s.on)
        r.rung = s.on->name;
    r.news = news;
    return r.message();
}

} // namespace gr::afec
