// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "phy/frame/body.h"
#include "phy/frame/layout.h"

#include <optional>
#include <vector>

namespace gr::afec {

// A word is a body and its mother codeword, and goes by the sequence number of the frame
// that began it. A sliced frame carries parts of several words, and a map that names
// them.

//! What a receiver must know to decode a word.
struct word_form {
    frame_header header{};      //!< that of a plain frame on its rung
    std::size_t body_bytes = 0; //!< 0 if there is no word

    bool operator==(const word_form& other) const noexcept
    {
        return header.word == other.header.word && body_bytes == other.body_bytes;
    }
};

struct slice_map {
    //! Bytes of the mother codeword of the word begun `age` frames ago. They wrap round.
    struct slice {
        std::size_t age, start, length;
    };

    //! The words from `age` frames ago and before have this form.
    struct run {
        std::size_t age;
        word_form form;
    };

    static constexpr std::size_t most_lanes = 256;

    //! With long frames there are fewer, so that a receiver can keep all the words' LLRs.
    static std::size_t lanes_allowed(const frame_layout& layout) noexcept
    {
        return std::min(most_lanes, (3 << 20) / layout.most_coded_bytes());
    }

    //! The word that this frame begins. Its first bytes follow the slices.
    word_form begun;
    std::vector<slice> slices;

    //! If not 0 there are no slices: the frame's bit p is bit p of the word begun
    //! p mod `lanes` frames ago. That makes a convolutional interleaver.
    std::size_t lanes = 0;
    std::vector<run> runs;

    // A map travels as a body, with these for its offset and its payload.
    std::uint64_t offset() const noexcept;
    std::string payload() const;

    //! Nothing if it is impossible for a frame with `room` bytes beside the map.
    static std::optional<slice_map> read(const body_view& body, std::size_t room);
};

//! A map's length and strength, which a sliced frame's header gives.
class map_form
{
public:
    static constexpr std::size_t longest_body = 268;

    explicit map_form(frame_header header) : d_number(header.code()) {}

    //! The shortest of at least `body_bytes`, with each coded bit sent about so many
    //! times.
    map_form(std::size_t body_bytes, double repeats);

    //! The longest body that, sent once, takes at most `n` bytes; 0 if there is none.
    static std::size_t longest_within(std::size_t n) noexcept;

    unsigned number() const noexcept { return d_number; }
    std::size_t body_bytes() const noexcept;
    std::size_t coded_bytes() const noexcept { return 3 * (body_bytes() + 1); }
    std::size_t sent_bytes() const noexcept;

    //! A map takes at most two bits of each label, in a frame of `n` bytes with `m` a
    //! label.
    bool fits(std::size_t n, std::size_t m) const noexcept
    {
        return sent_bytes() < n && sent_bytes() * m <= 2 * n;
    }

private:
    unsigned d_number;
};

//! Codes a map, and scatters it along a frame so that no fade takes it all. It goes in
//! the first two bits of labels, which are the last to fail.
class map_coder
{
public:
    //! Fills the `n` bytes of a frame with this header with the map's `body`, and with
    //! `rest`.
    void write(frame_header header,
               const std::uint8_t* body,
               const std::uint8_t* rest,
               std::uint8_t* frame,
               std::size_t n);

    //! Decodes the `body` from the LLRs of `n` bytes, and moves the rest to their front.
    void read(frame_header header, float* llr, std::size_t n, std::uint8_t* body);

private:
    const codec::sptr d_code = codec::make("v39");
    std::vector<std::uint8_t> d_coded, d_rest_bits, d_bits, d_packed;
    std::vector<float> d_llr;
};

} // namespace gr::afec
