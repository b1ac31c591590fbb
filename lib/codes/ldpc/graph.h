// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A map of this directory:
//
//   graph               a quasi-cyclic parity-check matrix, as data
//   decoder             decodes any graph: its schedule, its memory and when it stops
//   layers              the decoder's vector kernels, and the layout of their memory
//   check_rules-inl     how a check answers its bits: min-sum and sum-product
//   llr_scale           finds the scale of a caller's LLRs
//   channel_llrs        turns floats into the decoder's bytes, and those into bits
//   nr_base_graphs      the tables of 5G NR
//   nr_block            one codeword's size, its graph, and which of its bits are sent
//   nr_encoder          finds the parity bits
//   block_coder         takes one block through the encoder or the decoder
//   rate_codec          the codecs of any length: cuts a message into blocks
//   single_block_codec  the codec for exactly one block of the standard
//   fixed_codec         a code with one graph, as are all those below
//   dvbs2, dvbs2_tables DVB-S2's codes, with their BCH
//   sum_runs            the sums that encode those
//   ccsds, ccsds_tables AR4JA and C2
//   dense_circulants    the products that encode those
//   users_matrix, alist a parity-check matrix from a file
//   unstructured        finds circulants in such a matrix, or else bundles its checks
//   catalogue           their names and options

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::afec::ldpc {

//! A square of the matrix: check i of its row covers bit (i + shift) mod Z of `column`.
struct circulant {
    std::uint32_t column;
    std::uint32_t shift; //!< less than Z
};

//! The circulants of one row of a graph.
struct row_view {
    const circulant* first;
    std::size_t degree;

    const circulant* begin() const { return first; }
    const circulant* end() const { return first + degree; }
    const circulant& back() const { return first[degree - 1]; }
};

//! A bit that a row's circulant would cover, but does not.
struct gap {
    std::uint32_t row, column, bit;
};

//! A parity-check matrix of Z by Z squares. Column c holds bits c Z to c Z + Z - 1 of the
//! codeword. With Z = 1 it can be any matrix.
//!
//! A row has at least two circulants, in order of column. Several may share a column.
struct graph {
    std::size_t lifting = 1; //!< Z
    std::size_t columns = 0;
    std::size_t message_columns = 0;   //!< the first ones, whose bits are wanted
    std::size_t punctured_columns = 0; //!< the first ones, which are never sent
    std::vector<circulant> circulants; //!< row after row
    std::vector<std::size_t> row_ends; //!< where each row ends in `circulants`
    std::optional<gap> missing_edge;   //!< DVB-S2 has one, where its accumulator starts

    //! Adds a row from circulants in any order.
    void add_row(std::vector<circulant> row)
    {
        std::sort(row.begin(), row.end(), [](circulant a, circulant b) {
            return std::pair(a.column, a.shift) < std::pair(b.column, b.shift);
        });
        circulants.insert(circulants.end(), row.begin(), row.end());
        row_ends.push_back(circulants.size());
    }

    std::size_t rows() const { return row_ends.size(); }

    row_view row(std::size_t r) const
    {
        const std::size_t start = r == 0 ? 0 : row_ends[r - 1];
        return { &circulants[start], row_ends[r] - start };
    }
};

} // namespace gr::afec::ldpc
