// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receipt.h"
#include "phy/frame/frame_reader.h"

#include <functional>

namespace gr::afec {

//! Keeps the LLRs of words that have not decoded, adds later slices to them, and decodes
//! each once it has gathered enough. Its memory is bounded, whatever arrives.
class harq_receiver
{
public:
    //! Takes a word that has decoded, and how many frames ago it began.
    using sink =
        std::function<void(const body_view& body, const rung& on, std::size_t age)>;

    //! \param patience the slots for which a word without a lifetime waits for a slice
    harq_receiver(const frame_layout& layout,
                  rung_table& rungs,
                  bool soft,
                  std::size_t patience,
                  sink out);

    //! Takes each slot in turn. An intact plain frame's word is the caller's affair.
    //! Returns whether the word whose first transmission ended here, if any, has arrived.
    bool take(const frame_reading& frame);

    //! Forgets the words that began before this one.
    void forget_before(std::uint16_t sequence);

    std::vector<shortfall> shortfalls() const;

    //! The fields of the last body or map read.
    const frame_fields& stream() const noexcept { return d_stream; }

private:
    struct word {
        std::uint16_t sequence;
        const rung* on;
        word_form form;
        std::size_t first_bytes, mother_bytes;
        std::vector<float> llr = {};
        std::size_t received_bytes = 0, idle_slots = 0;
        std::size_t lanes = 0;           //!< if it is spread
        double gathered = 0, needed = 0; //!< bits of information
        unsigned surprises = 0;          //!< failures with what is usually enough
        bool is_over = false;
    };

    std::size_t age(const word& w) const
    {
        return std::uint16_t(d_stream.sequence - w.sequence);
    }
    word* find(std::size_t age);
    word* begin(std::size_t age, const word_form& form);
    void add(word& w, std::size_t start, const float* llr, std::size_t bytes);
    bool take_slices(const frame_reading& frame);
    void take_lanes(const slice_map& map, const frame_reading& frame);
    bool decode(word& w);
    void weigh_failure(word& w);
    void drop_what_is_over();

    const frame_layout d_layout;
    rung_table& d_rungs;
    const bool d_soft;
    const std::size_t d_patience;
    const sink d_out;
    codec_cache d_codecs;

    frame_fields d_stream;        //!< of the last body read, with the sequence counted on
    double d_enough = 1.14;       //!< bits of information for each bit of a body
    frame_header d_last_header{}; //!< of the last rung that was in no doubt
    //! Of the last sliced frame, if it had lanes.
    frame_header d_lanes_header{};
    slice_map d_lanes_map;
    std::vector<word> d_words;
    std::vector<std::uint8_t> d_body, d_hard;
};

} // namespace gr::afec
