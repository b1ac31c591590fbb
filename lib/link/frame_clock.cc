// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/frame_clock.h"

#include <stdexcept>
#include <utility>

namespace gr::afec {
namespace {

//! Lateness of up to this long, or this many frames, is made up. After more, a radio has
//! run dry, and frames to make up for that would only lengthen its queue for good.
constexpr double most_late_s = 0.25, most_late_frames = 4;

//! If the radio's time stands still for this much longer than a frame, one is made all
//! the same. Two ends that keep to each other's samples could otherwise wait for ever.
constexpr double stall_s = 1;

constexpr double shortest_pause_s = 1e-4, longest_pause_s = 2e-3;

} // namespace

lockstep_clock::lockstep_clock(double timeout_s) : d_timeout_s(timeout_s)
{
    if (!(timeout_s > 0))
        throw std::invalid_argument("lockstep_timeout_s must be above 0");
}

double lockstep_clock::pause_s(symbol_count now)
{
    if (now < d_covered)
        d_wait.reset();
    d_waited_s = now < d_covered ? 0 : d_wait.seconds();
    return now < d_covered ? 0 : longest_pause_s;
}

paced_clock::paced_clock(link_time time,
                         double frame_s,
                         double lead_s,
                         reader radio_s,
                         std::function<bool()> is_busy)
    : d_time(time),
      d_frame_s(frame_s),
      d_lead_s(in_range("lead_s", lead_s, 0, 3600)),
      d_radio_s(std::move(radio_s)),
      d_is_busy(std::move(is_busy))
{
}

double paced_clock::pause_s(symbol_count now)
{
    const double now_s = d_time.seconds(now);
    const double radio_s = d_radio_s() - now_s, wall_s = computer_s() - now_s;

    const double late_s = radio_s - d_radio_origin_s - d_lead_s;
    if (late_s > std::max(most_late_s, most_late_frames * d_frame_s) ||
        d_radio_origin_s - radio_s > 2 * d_frame_s)
        d_radio_origin_s = radio_s - d_lead_s;
    if (radio_s < d_radio_origin_s && d_wait.seconds() < d_frame_s + stall_s)
        return std::clamp(d_radio_origin_s - radio_s, shortest_pause_s, longest_pause_s);
    d_radio_origin_s = std::min(d_radio_origin_s, radio_s);
    d_wait.reset();

    // Link time may be up to stall_s ahead of the computer's, and that much can be spent.
    d_computer_origin_s = std::clamp(d_computer_origin_s, wall_s, wall_s + stall_s);
    return wall_s + d_lead_s < d_computer_origin_s && d_is_busy() ? longest_pause_s : 0;
}

double paced_clock::computer_s()
{
    const auto now = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(now).count();
}

} // namespace gr::afec
