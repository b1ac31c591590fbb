// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/convolutional/definition.h"

#include <array>

namespace gr::afec::convolutional {

//! Encodes a message that may arrive in pieces, a byte at a time by table.
class encoder
{
public:
    //! The most that finish() writes.
    static constexpr std::size_t max_tail_bytes = 2 * max_outputs + 1;

    explicit encoder(const definition& code);

    //! Encodes the next `n` bytes. Returns the number of whole bytes written, at most
    //! `n` for each output; the bits left over wait for the next call.
    std::size_t push(const std::uint8_t* message, std::size_t n, std::uint8_t* coded);

    //! Writes the tail, padded with zeros, and returns its length. A new message follows.
    std::size_t finish(std::uint8_t* coded);

private:
    //! The code is linear, so the coded bytes are the XOR of what each message byte adds
    //! to them. That fits in one word for most codes, and in this many for all.
    static constexpr std::size_t max_words = 3;

    //! What a message byte adds, from the coded byte in which its bits start. The first
    //! coded byte is the lowest in a word.
    struct byte_table {
        std::vector<std::uint64_t> words;
        unsigned completed; //!< coded bytes to which no later message byte adds
    };

    byte_table make_table(std::size_t first_step) const;
    template <std::size_t Words>
    void encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded);

    definition d_code;
    std::size_t d_words;
    std::vector<byte_table> d_tables; //!< one for each byte until the layout repeats

    std::uint64_t d_steps = 0;
    std::array<std::uint64_t, max_words> d_waiting{};
};

} // namespace gr::afec::convolutional
