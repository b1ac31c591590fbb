// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/stream_sender.h"
#include "phy/frame/codec_cache.h"
#include "phy/frame/rung_table.h"
#include "phy/frame/slice_map.h"

#include <deque>

namespace gr::afec {

//! The contents of one frame. Its pointers hold until the next is made.
struct outgoing_frame {
    const rung* on;
    frame_header header;
    //! A plain frame's body, still to be coded; or all the coded bytes of a sliced one.
    const std::uint8_t* bytes;
    std::size_t size;
    frame_fields fields; //!< of the word that it begins
    //! That word's bytes of the stream, or else those of the first slice's word.
    byte_range carried{};
    bool is_new = false;     //!< whether this is their first sending
    double resent_share = 0; //!< of the frame
};

//! Hybrid ARQ with incremental redundancy: makes a stream's payloads into words, and
//! frames from slices of them.
//!
//! 1. A frame begins at most one word. If nothing else is due, the word fills it, and the
//!    frame is plain.
//! 2. A receipt names the words whose soft bits the receiver keeps, and what each lacks.
//!    Each gets the next bytes of its mother codeword, the earliest deadline first.
//! 3. With no time for another receipt, it gets enough for a deep fade, in several slices
//!    up to its deadline.
//! 4. If the receiver has nothing of a word, its bytes make a new one on the present
//! rung.
//!
//! If the stream is spread, each word instead has one lane of each frame in its lifetime.
class harq_sender
{
public:
    harq_sender(stream_sender& stream, const frame_layout& layout);

    //! The payload bits to count on from each symbol: for a word's last chance and for
    //! maps, then with one more round to come, and so on. If there are none, they follow
    //! from the rung's rate.
    void set_yields(std::vector<double> yields) { d_yields = std::move(yields); }

    //! `interval` is the frames from one receipt to the next.
    void take(const receipt& news, std::uint64_t interval);

    //! Whether frames are needed even if there are no new bytes.
    bool owes_frame() const;

    //! Whether no word is partly spread.
    bool is_drained() const noexcept { return d_spread.empty(); }

    //! The `trailer` goes with the word. Its control field goes with the map if there is
    //! one, which is safer. Slices wait if the frame is to be `alone`.
    outgoing_frame next(const rung& on, const frame_trailer& trailer, bool alone);

    //! The longest control field that leaves a map room for some slices.
    std::size_t control_room(const rung& on, frame_trailer trailer) const;

    //! What slices have cost, as the payload that could have taken their place.
    std::uint64_t resent_bytes() const noexcept { return d_resent; }

private:
    struct word {
        std::uint64_t frame, deadline;
        byte_range bytes;
        const rung* on;
        std::vector<std::uint8_t> body, mother = {};
        std::uint64_t last_sent = 0;
        //! Along the mother codeword, round and round: the next slice, and the end of
        //! all.
        std::size_t position = 0, furthest = 0;

        // What is owed: so many bytes, and enough to bring so many bits.
        std::size_t owed_bytes = 0;
        double owed_bits = 0;
        //! Of those sent since the last receipt, what a last chance could not count on.
        double hoped_bits = 0;
        std::uint64_t rounds_left = 0, slices_left = 0, due = 0;

        word_form form() const { return { on->header, body.size() }; }
    };

    outgoing_frame plain(const rung& on, const frame_trailer& trailer);
    outgoing_frame sliced(const rung& on, const frame_trailer& trailer, bool may_begin);
    outgoing_frame spread(const rung& on, const frame_trailer& trailer);

    word begin_word(const rung& on,
                    std::size_t body_bytes,
                    const frame_trailer& trailer,
                    outgoing_frame& frame);
    void owe(word& w, std::size_t bytes, double bits);
    std::vector<word*> choose_slices(const rung& on,
                                     const frame_trailer& trailer,
                                     slice_map& map,
                                     map_form& form);
    void count_rounds(word& w) const;
    const rung& ration(const rung& on);
    std::size_t slice_length(const word& w, const rung& on) const;
    void send(word& w, std::size_t length, const rung& on);
    const std::vector<std::uint8_t>& mother_of(word& w);
    void add_map(const slice_map& map,
                 map_form form,
                 const frame_trailer& trailer,
                 outgoing_frame& frame);

    double rate_of(const rung& on) const
    {
        return 8.0 * on.capacity() / d_layout.symbols();
    }
    double yield(const rung& on, std::uint64_t rounds_left) const;
    double bits_a_byte(const rung& on, std::uint64_t rounds_left) const;
    std::size_t overhead_with(const frame_trailer& trailer) const;
    std::size_t entry_room(const rung& on, const frame_trailer& trailer) const;
    map_form form_for(std::size_t entry_bytes,
                      const frame_trailer& trailer,
                      const rung& on,
                      double yield) const;
    bool is_due(const word& w) const
    {
        return w.slices_left > 0 && w.due <= d_stream.frames();
    }

    stream_sender& d_stream;
    const frame_layout d_layout;
    codec_cache d_codecs;
    map_coder d_map_coder;
    std::vector<double> d_yields;
    double d_rationed_yield = 0;
    std::uint64_t d_round =
        1; //!< the frames from a slice to the next that answers its receipt
    std::uint64_t d_resent = 0;

    std::vector<word> d_words; //!< that a receipt may ask for
    std::deque<word> d_spread; //!< newest first, one for each frame
    std::size_t d_lanes = 0, d_longest_report = 0;
    std::vector<std::uint8_t> d_body, d_rest, d_frame;
};

} // namespace gr::afec
