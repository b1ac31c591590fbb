// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/link_time.h"
#include "link/receipt.h"
#include "phy/byte_queue.h"
#include "phy/frame/body.h"

#include <deque>
#include <optional>

namespace gr::afec {

//! Cuts a byte stream into payloads. If it is reliable, or gives them a lifetime, it
//! keeps them until a receipt confirms them or that has passed. Bytes that are missing,
//! and in no word on its way, are cut again.
class stream_sender
{
public:
    //! `flags` are frame_fields::pdus and frame_fields::reliable.
    stream_sender(std::uint16_t stream, std::uint8_t flags);

    bool reliable() const noexcept { return d_flags & frame_fields::reliable; }

    //! See frame_fields. A reliable stream has no lifetime.
    void set_lifetime(std::uint16_t frames, bool spread) noexcept;

    //! The next frame's fields, without a payload.
    frame_fields fields() const noexcept;

    void push(const std::uint8_t* bytes, std::size_t n) { d_kept.push(bytes, n); }

    //! Says that nothing more will be pushed.
    void close() noexcept { d_closed = true; }
    bool closed() const noexcept { return d_closed; }

    std::uint64_t pushed() const noexcept { return d_base + d_kept.size(); }
    std::uint64_t unsent() const noexcept { return pushed() - d_sent; }
    std::uint64_t resent() const noexcept { return d_resent; }

    //! Whether any bytes have been sent and may yet be asked for.
    bool has_outstanding() const noexcept { return d_base < d_sent; }

    //! The bytes at the start that a receiver asked for after another had confirmed them.
    std::uint64_t skipped() const noexcept { return d_skipped; }

    //! Whether a receipt has asked for a frame that is still to be cut.
    bool owes_frame() const noexcept { return d_must_skip || !d_resends.empty(); }

    //! How many bytes in a row are next to be cut again.
    std::size_t next_resend() const noexcept;

    std::uint16_t stream() const noexcept { return d_stream; }
    std::uint64_t frames() const noexcept { return d_frames; }

    //! How long bytes have been outstanding with no receipt showing progress.
    symbol_count stalled() const noexcept { return d_stalled; }

    //! Whether the receiver has confirmed the whole stream.
    bool confirmed() const noexcept { return d_confirmed && reliable(); }

    //! Whether there is no reason to send another frame.
    bool finished() const noexcept;

    struct piece {
        frame_fields fields;
        const std::uint8_t* payload; //!< valid until the next push()
        bool is_new;
        //! The last frame in which these bytes may be sent.
        std::uint64_t deadline;
    };

    //! The next frame's payload: lost bytes first, then new ones, else none.
    piece cut(std::size_t capacity);

    //! Moves on to the next frame, whether or not this one had a payload.
    void advance(symbol_count length);

    //! How many of our frames the receipt covers; nothing if it is not for this stream.
    std::optional<std::uint64_t> frames_covered(const receipt& news) const;

    void confirm(const receipt& news, std::vector<byte_range> on_their_way);

private:
    //! The bytes before `end` were first sent by this frame.
    struct birth {
        std::uint64_t end, frame;
    };

    byte_range choose(std::size_t capacity);
    std::uint64_t deadline_of(std::uint64_t offset) const;
    void plan_resends(const std::vector<byte_range>& missing,
                      std::vector<byte_range> spared);
    void forget_before(std::uint64_t offset);

    std::uint16_t d_stream;
    std::uint8_t d_flags;
    byte_queue d_kept; //!< the bytes from d_base on
    std::uint64_t d_base = 0, d_sent = 0, d_resent = 0, d_skipped = 0;
    std::uint64_t d_frames = 0;
    symbol_count d_stalled = 0;
    int d_end_frames = 0;
    bool d_closed = false, d_confirmed = false, d_must_skip = false;
    std::uint16_t d_lifetime = 0;
    bool d_spread = false;
    std::deque<birth> d_births;
    std::vector<byte_range> d_resends; //!< descending, so that the next is last
};

} // namespace gr::afec
