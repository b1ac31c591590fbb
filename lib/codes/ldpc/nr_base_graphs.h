// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Both base graphs of 5G NR (3GPP TS 38.212, 5.3.2) have this shape:
//
//                     message     core parity   extension parity
//                  +-----------+-------------+------------------+
//     4 core rows  |   dense   |  staircase  |        0         |
//                  +-----------+-------------+------------------+
//     the others   |         sparse          |     identity     |
//                  +-------------------------+------------------+
//
// The first two columns are never sent. A code of higher rate leaves off the last
// extension columns, and their rows with them.

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::afec::ldpc {

constexpr std::size_t core_rows = 4;
constexpr std::size_t punctured_columns = 2;
constexpr std::size_t max_nr_lifting = 384;

struct base_entry {
    std::uint8_t row, column;
    std::uint16_t shifts[8]; //!< by lifting set
};

struct base_graph {
    std::size_t message_columns;
    std::size_t rows;
    //! For each redundancy version, the columns that it skips after the punctured ones.
    std::array<std::size_t, 4> version_starts;
    const base_entry *first, *last; //!< in order of row, then of column

    const base_entry* begin() const { return first; }
    const base_entry* end() const { return last; }
    std::size_t columns() const { return message_columns + rows; }
    std::size_t max_message_bits() const { return message_columns * max_nr_lifting; }
};

extern const base_graph base_graph_1, base_graph_2;

} // namespace gr::afec::ldpc
