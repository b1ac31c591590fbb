// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::afec {

//! to[c * to_stride + r] = from[r * from_stride + c], on bytes.
void transpose(const void* from,
               std::size_t from_stride,
               std::size_t rows,
               std::size_t columns,
               void* to,
               std::size_t to_stride);

//! The same, where the rows of each matrix follow one another.
inline void transpose(const void* from, std::size_t rows, std::size_t columns, void* to)
{
    transpose(from, columns, rows, columns, to, rows);
}

} // namespace gr::afec
