// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc/graph.h"
#include "codes/ldpc/nr_base_graphs.h"

namespace gr::afec::ldpc {

//! All that defines one codeword on an NR base graph.
//!
//! A long codeword is several copies of the standard's, tied together: each entry of the
//! base graph joins the copies of its row to those of its column in a shuffled order.
//! Larger circulants would not do. They commute, which keeps the lightest codewords as
//! light at any length, and makes an error floor.
struct block_shape {
    const base_graph* base = nullptr;
    std::size_t message_bits = 0; //!< zeros fill the rest of the message columns
    std::size_t sent_bits = 0;
    std::size_t lifting = 0; //!< one of the standard's sizes
    std::size_t copies = 1;
    std::size_t redundancy_version = 0;

    //! The bits in a column of the base graph.
    std::size_t column_bits() const { return copies * lifting; }

    bool operator==(const block_shape& other) const;
};

//! The standard's block on a given base graph, which must hold the message.
block_shape
standard_shape(const base_graph& base, std::size_t message_bits, std::size_t sent_bits);

//! A block of any length, with the message spread over `columns` columns.
block_shape long_shape(const base_graph& base,
                       std::size_t columns,
                       std::size_t message_bits,
                       std::size_t sent_bits);

//! Consecutive bits of the codeword that are sent one after another.
struct bit_run {
    std::size_t codeword_at, sent_at, count;
};

//! A shape, worked out.
class nr_block
{
public:
    //! Keeps the memory that it has.
    void arrange(const block_shape& shape);

    const block_shape& shape() const { return d_shape; }

    //! The bits that are sent (TS 38.212, 5.4.2.1). At a low rate some are sent again.
    const std::vector<bit_run>& runs() const { return d_runs; }

    //! The copies of a row or column are consecutive. Left out are the circulants that
    //! cover only fillers, and the rows whose own parity is never sent.
    const graph& checks() const { return d_checks; }

private:
    void select_bits();
    bool is_sent(std::size_t column) const;
    void shuffle_copies();
    void lift();

    block_shape d_shape;
    std::vector<bit_run> d_runs;
    //! For each entry of the base graph and each copy of its row, the copy of its column.
    std::vector<std::uint32_t> d_joined_copies;
    graph d_checks;
};

} // namespace gr::afec::ldpc
