// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::afec {

//! to[c * to_stride + r] = from[r * from_stride + c], for T of std::int8_t, std::uint8_t
//! or std::int16_t.
template <class T>
void transpose(const T* from,
               std::size_t from_stride,
               std::size_t rows,
               std::size_t columns,
               T* to,
               std::size_t to_stride);

//! The same, where the rows of each matrix follow one another.
template <class T>
void transpose(const T* from, std::size_t rows, std::size_t columns, T* to)
{
    transpose(from, columns, rows, columns, to, rows);
}

} // namespace gr::afec
