// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/stream/stream_sender.h"

namespace gr::afec {

//! Puts PDUs into a stream, each after its prefix. A PDU that is dropped uses up its
//! serial number, so that the receiver counts it too.
class pdu_sender
{
public:
    static constexpr std::uint64_t most_waiting_bytes = 64 << 20;

    explicit pdu_sender(stream_sender& stream) : d_stream(stream) {}

    void push(const std::uint8_t* bytes, std::size_t n);

    std::uint64_t dropped() const noexcept { return d_dropped; }

private:
    stream_sender& d_stream;
    std::uint64_t d_written = 0, d_dropped = 0;
};

} // namespace gr::afec
