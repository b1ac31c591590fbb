// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <list>
#include <optional>
#include <vector>

namespace gr::afec {

//! A queue of packets that is bounded by time, after FQ-CoDel (RFC 8289 and RFC 8290).
//!
//! 1. It holds what the link can send in `max_delay_s`, or two packets if that is more.
//!    To stay within that, the flow with the most bytes loses its oldest packets.
//! 2. Flows take turns by bytes, and one that has been idle goes first.
//! 3. A flow whose packets have all waited over a fifth of `max_delay_s`, for as long as
//!    `max_delay_s`, loses one now and then, ever more often. That slows TCP in good
//!    time.
//! 4. A packet that has waited `max_delay_s` is dropped, unless it is its flow's last.
class timed_queue
{
public:
    //! Each packet takes `overhead_bytes` of the link beyond its own.
    timed_queue(double max_delay_s, std::size_t overhead_bytes);

    void set_rate(double bytes_per_s);

    void push(const std::uint8_t* bytes, std::size_t n, std::uint32_t flow, double now_s);

    std::optional<std::vector<std::uint8_t>> pop(double now_s);

    //! What waits, with its overhead.
    std::size_t bytes() const noexcept { return d_bytes; }
    std::uint64_t dropped() const noexcept { return d_dropped; }

private:
    struct packet {
        std::vector<std::uint8_t> bytes;
        double arrival_s;
    };

    struct flow {
        std::list<packet> packets;
        std::size_t bytes = 0;
        bool is_listed = false;
        std::int64_t credit = 0; //!< the bytes left of its turn
        // CoDel's state.
        std::optional<double> late_since_s;
        bool dropping = false;
        double next_drop_s = 0;
        unsigned drops = 0, drops_at_start = 0;
    };

    packet take(flow& from);
    void drop(flow& from);
    void trim();
    bool is_persistently_late(flow& f, double now_s) const;
    void drop_early(flow& f, double now_s);

    const double d_max_delay_s;
    const std::size_t d_overhead;
    double d_bytes_per_s = 1;
    std::vector<flow> d_flows;
    std::list<flow*> d_new, d_old;
    std::size_t d_bytes = 0, d_packets = 0;
    std::uint64_t d_dropped = 0;
};

} // namespace gr::afec
