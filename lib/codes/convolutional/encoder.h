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
    //! The code is linear, so a byte's coded bits are the XOR of the parts that it and
    //! the two bytes before it contribute. They start at the top of a word.
    struct byte_table {
        std::array<std::array<std::uint64_t, 256>, 3> by_age;
        unsigned bits;
    };

    struct progress {
        std::uint64_t steps = 0;
        std::uint8_t last = 0, before_last = 0;
        std::uint64_t waiting = 0; //!< coded bits short of a byte, at the top
    };

    byte_table make_table(std::size_t first_step) const;

    definition d_code;
    std::vector<byte_table> d_tables; //!< one for each byte until the puncturing repeats
    progress d_at;
};

} // namespace gr::afec::convolutional
