// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/transpose.h"

#include <algorithm>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/transpose.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t tile = 16;

// Interleaving row i with row i + 8 rotates the 8 bits of a byte's place, row and column,
// by one. Four such rounds exchange row and column.
HWY_INLINE void transpose_tile(const std::uint8_t* from,
                               std::size_t from_stride,
                               std::uint8_t* to,
                               std::size_t to_stride)
{
    const hn::Full128<std::uint8_t> d;
    hn::Vec<decltype(d)> rows[2][tile] = {};
#pragma GCC unroll 16
    for (std::size_t i = 0; i < tile; ++i)
        rows[0][i] = hn::LoadU(d, from + i * from_stride);
#pragma GCC unroll 32
    for (std::size_t step = 0; step < 4 * tile / 2; ++step) {
        const std::size_t round = step / 8, i = step % 8;
        const auto upper = rows[round % 2][i], lower = rows[round % 2][i + 8];
        rows[1 - round % 2][2 * i] = hn::InterleaveLower(d, upper, lower);
        rows[1 - round % 2][2 * i + 1] = hn::InterleaveUpper(d, upper, lower);
    }
#pragma GCC unroll 16
    for (std::size_t i = 0; i < tile; ++i)
        hn::StoreU(rows[0][i], d, to + i * to_stride);
}

void transpose_bytes(const std::uint8_t* from,
                     std::size_t from_stride,
                     std::size_t rows,
                     std::size_t columns,
                     std::uint8_t* to,
                     std::size_t to_stride)
{
    if (rows < tile || columns < tile) {
        for (std::size_t r = 0; r < rows; ++r) {
            for (std::size_t c = 0; c < columns; ++c)
                to[c * to_stride + r] = from[r * from_stride + c];
        }
        return;
    }
    // The last tiles overlap those before them.
    for (std::size_t left = 0; left < columns; left += tile) {
        for (std::size_t top = 0; top < rows; top += tile) {
            const std::size_t r = std::min(top, rows - tile);
            const std::size_t c = std::min(left, columns - tile);
            transpose_tile(from + r * from_stride + c,
                           from_stride,
                           to + c * to_stride + r,
                           to_stride);
        }
    }
}

} // namespace gr::afec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec {

HWY_EXPORT(transpose_bytes);

void transpose(const void* from,
               std::size_t from_stride,
               std::size_t rows,
               std::size_t columns,
               void* to,
               std::size_t to_stride)
{
    const auto* const in = static_cast<const std::uint8_t*>(from);
    auto* const out = static_cast<std::uint8_t*>(to);
    AFEC_DISPATCH(transpose_bytes)(in, from_stride, rows, columns, out, to_stride);
}

} // namespace gr::afec
#endif
