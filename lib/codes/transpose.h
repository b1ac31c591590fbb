// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/simd.h"

namespace gr::afec {

//! to[c * to_stride + r] = from[r * from_stride + c]
template <class T>
using transposer = kernel<void(const T* from,
                               std::size_t from_stride,
                               std::size_t rows,
                               std::size_t columns,
                               T* to,
                               std::size_t to_stride)>;

extern const transposer<std::int8_t> transpose_8;
extern const transposer<std::int16_t> transpose_16;

//! The same for bytes, where the rows of each matrix follow one another.
inline void
transpose_bytes(const void* from, std::size_t rows, std::size_t columns, void* to)
{
    transpose_8(static_cast<const std::int8_t*>(from),
                columns,
                rows,
                columns,
                static_cast<std::int8_t*>(to),
                rows);
}

} // namespace gr::afec
