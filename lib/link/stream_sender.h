// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/link_time.h"
#include "link/receipt.h"
#include "phy/byte_queue.h"
#include "phy/frame/body.h"

namespace gr::afec {

//! Cuts a byte stream into payloads. If reliable, it keeps them until a receipt confirms
//! them, and sends again what receipts show to be lost.
class stream_sender
{
public:
    //! `flags` are frame_fields::pdus and frame_fields::reliable.
    stream_sender(std::uint16_t stream, std::uint8_t flags);

    bool reliable() const noexcept { return d_flags & frame_fields::reliable; }

    void push(const std::uint8_t* bytes, std::size_t n) { d_kept.push(bytes, n); }

    //! Says that nothing more will be pushed.
    void close() noexcept { d_closed = true; }
    bool closed() const noexcept { return d_closed; }

    std::uint64_t pushed() const noexcept { return d_base + d_kept.size(); }
    std::uint64_t unsent() const noexcept { return pushed() - d_sent; }
    std::uint64_t resent() const noexcept { return d_resent; }

    //! The bytes at the start that a receiver asked for after another had confirmed them.
    std::uint64_t skipped() const noexcept { return d_skipped; }

    //! Whether a receipt has asked for a frame that is still to be cut.
    bool owes_frame() const noexcept { return d_must_skip || !d_resends.empty(); }

    std::uint16_t stream() const noexcept { return d_stream; }
    std::uint64_t frames() const noexcept { return d_frames; }

    //! How long bytes have been outstanding with no receipt showing progress.
    symbol_count stalled() const noexcept { return d_stalled; }

    //! Whether the receiver has confirmed the whole stream.
    bool confirmed() const noexcept { return d_confirmed; }

    //! Whether there is no reason to send another frame.
    bool finished() const noexcept;

    struct piece {
        frame_fields fields;
        const std::uint8_t* payload; //!< valid until the next push()
    };

    //! The next frame's contents: lost bytes first, then new ones, else none.
    piece cut(std::size_t capacity, symbol_count length);

    void confirm(const receipt& news);

private:
    struct flight {
        byte_range bytes;
        std::uint64_t frame;
    };

    byte_range choose(std::size_t capacity);
    void plan_resends(const std::vector<byte_range>& missing);
    void forget_before(std::uint64_t offset);

    std::uint16_t d_stream;
    std::uint8_t d_flags;
    byte_queue d_kept; //!< the bytes from d_base on
    std::uint64_t d_base = 0, d_sent = 0, d_resent = 0, d_skipped = 0;
    std::uint64_t d_frames = 0;
    symbol_count d_stalled = 0;
    int d_end_frames = 0;
    bool d_closed = false, d_confirmed = false, d_must_skip = false;
    std::vector<flight> d_flights;     //!< sent too recently for a receipt to cover
    std::vector<byte_range> d_resends; //!< descending, so that the next is last
};

} // namespace gr::afec
