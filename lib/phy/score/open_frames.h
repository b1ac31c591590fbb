// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/score/link_score.h"

#include <deque>
#include <optional>

namespace gr::afec {

//! How a stream stands after one frame, at either end.
struct stream_progress {
    struct range {
        std::uint64_t begin = 0, end = 0;
    };

    static constexpr std::uint32_t for_ever = UINT32_MAX, no_word = UINT32_MAX;

    //! For how many frames more a payload may still arrive. At 0, nothing else is set.
    std::uint32_t lifetime = 0;
    float resent_share = 0; //!< of this frame
    //! The bytes that the sender's frame is for. The receiver's last bytes that decoded
    //! in this slot, which were in the word begun `age` frames ago.
    range bytes;
    std::uint32_t age = no_word;
    bool is_new = true; //!< false if the frame is known to begin no new bytes

    // These are the receiver's.
    std::uint32_t streams = 0;
    std::uint64_t settled = 0; //!< all before is delivered or lost
    range lost;                //!< in this slot
};

//! Frames whose data may yet arrive. Each is scored once the new bytes that it began are
//! delivered or lost, so "lost" means that they never came. A frame that only resends is
//! lost if it was unread, and its bytes never came either.
class open_frames
{
public:
    struct frame {
        std::string rung;
        frame_score score; //!< as its first transmission left it
        double esn0_db;
        bool was_read; //!< its body, or its map
    };

    //! Without the `sent` progress, a frame's bytes are told from those that decode.
    void add(frame f, const stream_progress& received, const stream_progress* sent);

    //! The oldest frame, if its fate is known. At the `end` all are: bytes that are still
    //! on their way have neither arrived nor been lost.
    std::optional<frame> take(bool end = false);

    bool empty() const noexcept { return d_frames.empty(); }

private:
    struct entry {
        frame f;
        std::uint32_t lifetime;
        std::optional<stream_progress::range> bytes;
        bool is_new;
        std::optional<std::uint64_t> settled_age = {};
    };

    std::uint64_t lost_among(stream_progress::range bytes) const;
    void name_bytes(stream_progress::range bytes, std::size_t age);

    std::deque<entry> d_frames;
    std::size_t d_settled = 0;  //!< of the first frames
    std::size_t d_obsolete = 0; //!< the first frames, which belong to an earlier stream
    std::uint32_t d_streams = 0;
    std::uint64_t d_silent_frames = UINT32_MAX; //!< since a word decoded
    std::uint64_t d_named = 0; //!< the end of the bytes that have a frame
    std::deque<stream_progress::range> d_lost;
};

} // namespace gr::afec
