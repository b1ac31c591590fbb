// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/byte_queue.h"
#include "phy/score/proportion.h"

#include <optional>
#include <set>

namespace gr::afec {

//! The recent part of an endless stream of bits, by their places in it.
class bit_history
{
public:
    std::int64_t begin() const noexcept { return d_begin; }
    std::int64_t end() const noexcept { return d_begin + 8 * d_bytes.size(); }

    void push(const std::uint8_t* bytes, std::size_t n) { d_bytes.push(bytes, n); }
    void forget_before(std::int64_t place) noexcept;

    //! The 64 bits from `place`, highest first. Those beyond the end are zeros.
    std::uint64_t word(std::int64_t place) const noexcept;

private:
    byte_queue d_bytes;
    std::int64_t d_begin = 0;
};

//! Counts the bits in which a received stream differs from the sent one, at a delay and
//! an inversion that it finds by itself.
//!
//! 1. While locked, it scores blocks of received bits as long as each has about
//!    as few errors as those before it.
//! 2. At a block that does not fit it searches on: for one that fits the same alignment,
//!    or for a word that occurs in the sent stream and whose block fits there.
//!    Parts of a file can be much alike, so only a long search allows more errors.
//! 3. If the alignment is the same, the bits between were a burst, and count as errors.
//! 4. If not, it was a slip. The old alignment is stretched forwards and the new one
//!    backwards, each as far as it explains the bits. Of what is left over, a long
//!    stretch that took the place of sent bits counts as errors. The rest is unmatched.
//! 5. While errors are many, it now and then looks for an alignment with far fewer.
//!
//! The counts depend on the two streams alone, and not on how they arrive: each step has
//! a set reach into the sent stream, waits until all of that has come, and sees no more.
//! A search doubles its reach pass by pass, so that only a long slip means a long wait.
class stream_comparator
{
public:
    //! The window is the greatest reach.
    explicit stream_comparator(std::size_t window_bytes) : d_window(8 * window_bytes) {}

    //! The bytes that each side can take. A side that advance() waits for has room.
    std::size_t room_for_sent() const noexcept;
    std::size_t room_for_received() const noexcept;

    void push_sent(const std::uint8_t* bytes, std::size_t n);
    void push_received(const std::uint8_t* bytes, std::size_t n);

    //! Says which streams not to wait for. They may go on later.
    void set_ended(bool sent, bool received) noexcept;

    //! Returns true at the first step that has looked at `bits` received bits, and false
    //! if it runs out of either stream before that.
    bool advance(std::int64_t bits);

    //! Whether the received stream has ended, and every bit of it is counted.
    bool is_finished() const noexcept;

    //! For when one stream has run on without the other: expects what is received next to
    //! be near what is sent next.
    void skip_outage();

    //! The counts that no later bit can undo.
    comparison_statistics settled() const noexcept { return counts_to(d_place); }

    //! Also counts the bits of a search so far: as compared, if the lock is lost.
    comparison_statistics statistics() const noexcept;

private:
    struct alignment {
        std::int64_t lead =
            0; //!< a bit's place in the sent stream, less that in the received
        bool inverted = false;
    };

    struct search_pass {
        std::int64_t from, place; //!< where it began and has come to, in the received
        std::int64_t reach;
        bool is_last = false; //!< the received stream has ended, so any fit will do
    };

    std::int64_t expected(std::int64_t place) const noexcept;
    std::int64_t cursor() const noexcept { return d_search ? d_search->place : d_place; }
    bool has_arrived(std::int64_t reach) const noexcept;
    bool covers(alignment a, std::int64_t from, std::int64_t to) const noexcept;
    std::int64_t errors(alignment a, std::int64_t from, std::int64_t to) const noexcept;
    bool fits(alignment a, std::int64_t place) const noexcept;
    bool is_lenient() const noexcept;
    std::int64_t
    stretch(alignment a, std::int64_t from, std::int64_t to, double ber) const noexcept;

    std::int64_t
    handover(alignment next, std::int64_t from, std::int64_t to) const noexcept;

    bool follow();
    bool improve(std::int64_t reach);
    void start_search(std::int64_t place);
    bool search();
    bool relock(std::int64_t place);
    bool finish();
    void index_sent(std::int64_t to);
    std::optional<alignment> look_up(std::int64_t place, std::int64_t reach) const;
    void slip_to(alignment found, std::int64_t place);
    std::int64_t garbled_to(std::int64_t place) const noexcept;
    void score_to(std::int64_t place);
    void leave_unmatched_to(std::int64_t place);
    bool is_locked() const noexcept;
    comparison_statistics counts_to(std::int64_t place) const noexcept;

    const std::int64_t d_window;
    bit_history d_sent, d_received;
    bool d_sent_ended = false, d_received_ended = false;
    std::int64_t d_oldest_sent = 0; //!< what is before it counts as forgotten
    std::int64_t d_outage = 0;      //!< how far outages have probably moved the lead

    alignment d_alignment;
    bool d_has_locked = false;
    std::optional<search_pass> d_search;
    std::int64_t d_place = 0; //!< the first received bit that is not yet accounted for
    std::int64_t d_seen = 0;  //!< the furthest that any step has come
    std::int64_t d_sent_scored = 0; //!< the place after the last sent bit compared
    std::int64_t d_last_fit = 0, d_last_clean = 0, d_next_doubt = 0; //!< received places
    std::int64_t d_last_gap = 0;
    double d_usual_errors = 0; //!< in a block

    std::set<std::pair<std::uint32_t, std::int64_t>>
        d_index;                       //!< of sent words, with their places
    std::vector<bool> d_maybe_indexed; //!< by hash; it spares most searches of the index
    std::int64_t d_indexed = 0;

    comparison_statistics d_counts;
    proportion d_errors;
    std::uint64_t d_group_errors = 0, d_group_bits = 0;
};

} // namespace gr::afec
