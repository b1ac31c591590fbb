// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/stream_sender.h"
#include "link/timed_queue.h"

namespace gr::afec {

//! Puts PDUs into a stream, each after its prefix. A PDU that is dropped uses up a serial
//! number, so that the receiver counts it too.
//!
//! With a `max_delay_s`, PDUs wait in a timed_queue until a frame needs them. Otherwise
//! they join the stream at once.
class pdu_sender
{
public:
    static constexpr std::uint64_t most_waiting_bytes = 64 << 20;

    pdu_sender(stream_sender& stream, std::optional<double> max_delay_s, bool ip_flows);

    //! The payload that the link now carries.
    void set_rate(double bytes_per_s);

    void push(const std::uint8_t* bytes, std::size_t n, double now_s);

    //! Moves PDUs into the stream until it has `capacity` bytes to send.
    void fill(std::size_t capacity, double now_s);

    //! The bytes that are not in the stream yet, prefixes included.
    std::size_t queued() const noexcept { return d_queue ? d_queue->bytes() : 0; }

    std::uint64_t dropped() const noexcept
    {
        return d_refused + (d_queue ? d_queue->dropped() : 0);
    }

private:
    void write(const std::uint8_t* bytes, std::size_t n);

    stream_sender& d_stream;
    const bool d_ip_flows;
    std::optional<timed_queue> d_queue;
    std::uint64_t d_written = 0, d_refused = 0;
};

} // namespace gr::afec
