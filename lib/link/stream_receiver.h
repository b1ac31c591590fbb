// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receipt.h"
#include "phy/frame/body.h"

#include <map>
#include <optional>

namespace gr::afec {

//! Puts payloads back in order. Each byte of a stream is either delivered or declared
//! lost, once and in order. A gap is held open while the sender can still fill it.
class stream_receiver
{
public:
    struct listener {
        virtual void begin_stream(bool of_pdus) = 0;
        virtual void deliver(const std::uint8_t* bytes, std::size_t n) = 0;
        virtual void lose(std::uint64_t n) = 0;

    protected:
        ~listener() = default;
    };

    explicit stream_receiver(listener& out) : d_out(out) {}

    //! How long a reliable sender may go on repeating the end before a receipt stops it.
    void set_answer_slots(std::uint64_t slots) noexcept { d_answer_slots = slots; }

    //! Takes a word that began `age` slots before the last.
    void
    accept(const frame_fields& fields, const std::uint8_t* payload, std::size_t age = 0);

    //! Gives up on the gaps whose lifetime ended with the last slot.
    void expire();

    //! Comes first in each slot. A frame may have been heard in it, but left `unread`.
    void pass_slot(bool unread) noexcept;

    //! Stops waiting for gaps, because no more frames will come.
    void flush();

    //! Whether the stream's end is known and everything before it is settled.
    bool ended() const noexcept { return d_length == d_cursor; }

    //! The fields of the latest word, for what they say of the whole stream.
    const frame_fields& latest() const noexcept { return d_latest; }

    //! Everything before is delivered or lost.
    std::uint64_t settled() const noexcept { return d_cursor; }
    bool has_gap() const noexcept { return d_cursor < d_highest; }

    //! Streams begun, and how many of the earlier ones broke off before their end.
    std::uint64_t streams() const noexcept { return d_streams; }
    std::uint64_t streams_cut_short() const noexcept { return d_cut_short; }

    //! Frames that were heard but not read, and that no stream accounts for: they came
    //! before a stream's first frame or after its last. They are all that shows of a lost
    //! stream.
    std::uint64_t stray_frames() const noexcept
    {
        return d_strays + (d_streams == 0 || ended() ? d_unread : 0);
    }

    //! The frame that the last slot must have held, once any has been read.
    std::optional<frame_id> last_slot() const;

    //! What to tell the sender; nothing unless it resends.
    std::optional<receipt> make_receipt() const;

private:
    void begin(const frame_fields& fields, std::size_t age);
    void settle_before(std::uint64_t offset);
    void hold(std::uint64_t offset, const std::uint8_t* bytes, std::size_t n);
    void deliver_held(std::uint64_t end);

    listener& d_out;
    std::uint64_t d_answer_slots = 0;
    std::uint64_t d_strays = 0;
    std::uint64_t d_unread = 0; //!< frames heard since the last that was read
    std::uint64_t d_tail_slots =
        0; //!< in which the stream may still be repeating its end
    std::uint64_t d_streams = 0, d_cut_short = 0;
    frame_fields d_latest;
    std::uint16_t d_sequence = 0; //!< of the last slot
    //! Words that wait behind a gap, which is no younger than they are.
    std::vector<frame_fields> d_waiting;
    std::uint64_t d_cursor = 0;  //!< everything before is settled
    std::uint64_t d_highest = 0; //!< everything before is known to have been sent
    std::optional<std::uint64_t> d_length;
    //! Runs of bytes beyond a gap, as begin -> end. They lie in d_ring at their offset.
    std::map<std::uint64_t, std::uint64_t> d_held;
    std::vector<std::uint8_t> d_ring;
};

} // namespace gr::afec
