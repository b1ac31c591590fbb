// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc/nr_block.h"

namespace gr::afec::ldpc {

//! Encodes 64 bits at a time. It keeps its memory between blocks.
class nr_encoder
{
public:
    //! Writes the block's sent bits, and zeros to the end of the last byte. The
    //! message's last byte must be filled with zeros too.
    void encode(const nr_block& block, const std::uint8_t* message, std::uint8_t* sent);

private:
    //! Bits, the first in the highest place. Reading may touch one word past them.
    using bit_string = std::vector<std::uint64_t>;

    std::uint64_t* doubled(std::size_t column);
    void double_column(std::size_t column);
    void add_to_sum(const circulant& term);
    void find_first_parity(const nr_block& block, std::size_t copy);
    void find_last_column(const row_view& row);
    void find_parity(const nr_block& block);

    std::size_t d_lifting = 0;
    std::size_t d_column_words = 0;
    bit_string d_codeword;
    bit_string d_doubled; //!< each column twice over, so that a rotation is a substring
    bit_string d_sum;     //!< one column
    bit_string d_sent;
};

} // namespace gr::afec::ldpc
