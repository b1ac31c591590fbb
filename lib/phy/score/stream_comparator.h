// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/score/proportion.h"
#include "phy/stream/byte_queue.h"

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
//!    backwards, each as far as it explains the bits. What is left over is unmatched.
//! 5. While errors are many, it now and then looks for an alignment with far fewer.
class stream_comparator
{
public:
    //! Keeps this much of the sent stream ahead of the received.
    explicit stream_comparator(std::size_t window_bytes) : d_window(8 * window_bytes) {}

    //! The bytes that each side can take before it has to forget what may be needed.
    std::size_t room_for_sent() const noexcept;
    std::size_t room_for_received() const noexcept;

    void push_sent(const std::uint8_t* bytes, std::size_t n);
    void push_received(const std::uint8_t* bytes, std::size_t n);

    //! No more will be sent, or none for now.
    void set_sent_ended(bool ended) noexcept { d_sent_ended = ended; }

    //! Compares all that it can. Returns whether it waits for more of the sent stream.
    bool advance();

    //! Compares the last bits, which advance() holds back in case a slip lies in them.
    void flush();

    comparison_statistics statistics() const noexcept;

private:
    struct alignment {
        std::int64_t lead =
            0; //!< a bit's place in the sent stream, less that in the received
        bool inverted = false;
    };

    bool covers(alignment a, std::int64_t from, std::int64_t to) const noexcept;
    std::int64_t errors(alignment a, std::int64_t from, std::int64_t to) const noexcept;
    bool fits(alignment a, std::int64_t place) const noexcept;
    bool is_lenient() const noexcept;
    std::int64_t
    stretch(alignment a, std::int64_t from, std::int64_t to, double ber) const noexcept;

    std::int64_t
    handover(alignment next, std::int64_t from, std::int64_t to) const noexcept;

    bool search();
    bool improve();
    void index_sent();
    std::optional<alignment> look_up(std::int64_t place) const;
    void slip_to(alignment found, std::int64_t place);
    void score_to(std::int64_t place);
    void leave_unmatched_to(std::int64_t place);

    const std::int64_t d_window;
    bit_history d_sent, d_received;
    std::int64_t d_overrun_to = 0; //!< where to resume if too much was sent meanwhile
    std::int64_t d_last_gap = 0, d_next_doubt = 0;
    double d_usual_errors = 0; //!< in a block
    bool d_is_last_search = false;
    bool d_sent_ended = false, d_has_locked = false;

    alignment d_alignment;
    std::int64_t d_place = 0; //!< the first received bit that is not yet accounted for
    std::int64_t d_searched = -1;   //!< how far the search has come; -1 while locked
    std::int64_t d_sent_scored = 0; //!< the place after the last sent bit compared

    std::set<std::pair<std::uint32_t, std::int64_t>>
        d_index;                       //!< of sent words, with their places
    std::vector<bool> d_maybe_indexed; //!< by hash; it spares most searches of the index
    std::int64_t d_indexed = 0;

    comparison_statistics d_counts;
    proportion d_errors;
    std::uint64_t d_group_errors = 0, d_group_bits = 0;
};

} // namespace gr::afec
