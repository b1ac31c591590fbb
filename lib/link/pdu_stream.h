// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/byte_queue.h"

#include <array>
#include <optional>

namespace gr::afec {

// PDUs travel as a byte stream in which each follows a prefix: its serial number, its
// length, and a CRC-32 of those and of the prefix's own offset in the stream. After a gap
// the receiver searches for a prefix, and because the offset is covered, no copy of one
// inside a PDU can pass.

constexpr std::size_t pdu_prefix_bytes = 9;
constexpr std::size_t max_pdu_bytes = (1 << 24) - 1;

std::array<std::uint8_t, pdu_prefix_bytes>
pdu_prefix(std::uint64_t offset, std::uint16_t serial, std::size_t length);

//! Finds the whole PDUs in a stream with gaps.
class pdu_splitter
{
public:
    struct pdu {
        const std::uint8_t* bytes; //!< valid until the next push()
        std::size_t length;
    };

    void restart();
    void push(const std::uint8_t* bytes, std::size_t n) { d_queue.push(bytes, n); }
    void skip(std::uint64_t n);
    std::optional<pdu> next();

    //! PDUs that the serial numbers show to be missing, modulo 65,536 for each gap.
    std::uint64_t lost() const noexcept { return d_lost; }

private:
    void advance(std::size_t n);

    byte_queue d_queue;
    std::uint64_t d_offset = 0; //!< of the queue's front
    std::uint16_t d_serial = 0;
    std::uint64_t d_lost = 0;
};

} // namespace gr::afec
