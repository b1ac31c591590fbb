// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/timed_queue.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

constexpr std::size_t flow_count = 1024, fewest_packets = 2;

//! The bytes in a flow's turn. Being short, it lets small packets past large ones.
constexpr std::int64_t quantum = 300;

//! CoDel's target, as a share of its interval. The usual twentieth would leave TCP too
//! little queue to fill a satellite link.
constexpr double target_share = 0.2;

} // namespace

timed_queue::timed_queue(double max_delay_s, std::size_t overhead_bytes)
    : d_max_delay_s(max_delay_s), d_overhead(overhead_bytes), d_flows(flow_count)
{
}

void timed_queue::set_rate(double bytes_per_s)
{
    d_bytes_per_s = bytes_per_s;
    trim();
}

void timed_queue::push(const std::uint8_t* bytes,
                       std::size_t n,
                       std::uint32_t hash,
                       double now_s)
{
    flow& f = d_flows[hash % flow_count];
    f.packets.push_back({ { bytes, bytes + n }, now_s });
    f.bytes += n + d_overhead;
    d_bytes += n + d_overhead;
    ++d_packets;
    if (!f.is_listed) {
        f.is_listed = true;
        f.credit = quantum;
        d_new.push_back(&f);
    }
    trim();
}

std::optional<std::vector<std::uint8_t>> timed_queue::pop(double now_s)
{
    while (!d_new.empty() || !d_old.empty()) {
        auto& list = d_new.empty() ? d_old : d_new;
        flow& f = *list.front();
        if (f.credit > 0 && !f.packets.empty()) {
            drop_early(f, now_s);
            auto bytes = take(f).bytes;
            f.credit -= bytes.size() + d_overhead;
            return bytes;
        }
        // An emptied flow waits out a turn among the old, or it could always be new.
        if (f.credit <= 0 || &list == &d_new) {
            f.credit += f.credit <= 0 ? quantum : 0;
            d_old.splice(d_old.end(), list, list.begin());
        } else {
            f.is_listed = false;
            list.pop_front();
        }
    }
    return std::nullopt;
}

timed_queue::packet timed_queue::take(flow& from)
{
    packet first = std::move(from.packets.front());
    from.packets.pop_front();
    from.bytes -= first.bytes.size() + d_overhead;
    d_bytes -= first.bytes.size() + d_overhead;
    --d_packets;
    return first;
}

void timed_queue::drop(flow& from)
{
    take(from);
    ++d_dropped;
}

void timed_queue::trim()
{
    while (d_packets > fewest_packets && d_bytes > d_max_delay_s * d_bytes_per_s) {
        flow* fattest = nullptr;
        for (const auto* list : { &d_new, &d_old }) {
            for (flow* f : *list)
                fattest = !fattest || f->bytes > fattest->bytes ? f : fattest;
        }
        drop(*fattest);
    }
}

//! Never true of a flow's last packet.
bool timed_queue::is_persistently_late(flow& f, double now_s) const
{
    // On a slow rung, waiting for the packet ahead is no sign of a standing queue.
    const packet& first = f.packets.front();
    const double target_s =
        std::max(target_share * d_max_delay_s, 1.5 * first.bytes.size() / d_bytes_per_s);
    if (f.packets.size() == 1 || now_s - first.arrival_s < target_s) {
        f.late_since_s.reset();
        return false;
    }
    f.late_since_s = f.late_since_s.value_or(now_s);
    return now_s - *f.late_since_s >= d_max_delay_s;
}

//! CoDel's control law: after the n-th drop, the next is due in interval / sqrt(n).
void timed_queue::drop_early(flow& f, double now_s)
{
    const double interval_s = d_max_delay_s;
    while (f.packets.size() > 1 && now_s - f.packets.front().arrival_s > d_max_delay_s)
        drop(f);

    while (is_persistently_late(f, now_s)) {
        if (!f.dropping) {
            // Soon after a spell of dropping, begin at the pace that ended it.
            const bool is_soon = now_s - f.next_drop_s < 16 * interval_s;
            f.drops_at_start = is_soon ? std::max(f.drops - f.drops_at_start, 1u) : 1;
            f.drops = f.drops_at_start - 1;
            f.next_drop_s = now_s;
            f.dropping = true;
        }
        if (now_s < f.next_drop_s)
            return;
        drop(f);
        f.next_drop_s += interval_s / std::sqrt(++f.drops);
    }
    f.dropping = false;
}

} // namespace gr::afec
