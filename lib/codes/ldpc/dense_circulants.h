// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc/graph.h"

namespace gr::afec::ldpc {

//! Z bits, one an element: the first row of a circulant, or a polynomial modulo x^Z + 1.
using first_row = std::vector<std::uint8_t>;

//! A matrix of circulants with many ones. Each row is the one above, rotated right.
class dense_circulants
{
public:
    //! Takes the circulants row after row, `columns` to a row.
    dense_circulants(const std::vector<first_row>& circulants, std::size_t columns);

    //! Multiplies a row of bits, one an element, by the matrix.
    void multiply(const std::uint8_t* bits, std::uint8_t* product);

private:
    std::size_t d_z, d_rows, d_columns;
    std::size_t d_span, d_stride; //!< the bytes that are added, and that a copy takes
    //! Each first row packed twice over, starting at each of its first eight bits. So any
    //! row of the circulant starts on a byte of one of them.
    std::vector<std::uint8_t> d_copies;
    std::vector<std::uint32_t> d_starts;
    std::vector<std::uint8_t> d_sum;
};

//! For a square `checks` whose lifting is a power of two, the matrix that turns the
//! values of its checks into the bits of its first `columns` columns.
dense_circulants solver_for(const graph& checks, std::size_t columns);

} // namespace gr::afec::ldpc
