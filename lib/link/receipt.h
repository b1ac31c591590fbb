// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::afec {

//! A sender keeps at most this many bytes that the receiver has not confirmed.
constexpr std::uint64_t reliable_window_bytes = 16 << 20;

//! With no receipts, this many frames announce the end, in case some are lost.
constexpr int end_announcements = 3;

//! One past the highest offset that a frame can name.
constexpr std::uint64_t endless = std::uint64_t{ 1 } << 48;

struct byte_range {
    std::uint64_t begin, end;
};

//! Names one frame of one run of a sender.
struct frame_id {
    std::uint16_t stream = 0, sequence = 0;

    std::uint32_t number() const noexcept
    {
        return std::uint32_t{ stream } << 16 | sequence;
    }
    static frame_id numbered(std::uint32_t n) noexcept
    {
        return { std::uint16_t(n >> 16), std::uint16_t(n) };
    }
};

//! A word whose soft bits the receiver keeps, and how much of its body it still lacks.
struct shortfall {
    std::uint16_t sequence;
    std::uint16_t bytes;
};

//! What the receiver of a stream that is resent still lacks.
struct receipt {
    static constexpr std::size_t most_ranges = 64, most_words = 256;

    //! The last frame whose slot has passed, whether or not it was heard.
    frame_id as_of;
    //! Ascending. The last ends at `endless` while the stream's length is unknown, and an
    //! empty list means that the stream is whole.
    std::vector<byte_range> missing;
    std::vector<shortfall> lacking = {}; //!< oldest first
};

} // namespace gr::afec
