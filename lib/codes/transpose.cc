// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/transpose.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/transpose.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A tile has as many rows as 16 bytes have lanes. Interleaving its upper rows with its
// lower ones rotates the bits of an element's place, row and column, by one. So as many
// rounds as a row's number has bits exchange row and column.
template <class T, std::size_t tile = 16 / sizeof(T)>
HWY_INLINE void
transpose_tile(const T* from, std::size_t from_stride, T* to, std::size_t to_stride)
{
    constexpr std::size_t rounds = __builtin_ctz(tile), half = tile / 2;
    const hn::Full128<T> d;
    hn::Vec<decltype(d)> rows[2][tile] = {};
#pragma GCC unroll 16
    for (std::size_t i = 0; i < tile; ++i)
        rows[0][i] = hn::LoadU(d, from + i * from_stride);
#pragma GCC unroll 32
    for (std::size_t step = 0; step < rounds * half; ++step) {
        const std::size_t now = step / half % 2, i = step % half;
        rows[1 - now][2 * i] = hn::InterleaveLower(d, rows[now][i], rows[now][i + half]);
        rows[1 - now][2 * i + 1] =
            hn::InterleaveUpper(d, rows[now][i], rows[now][i + half]);
    }
#pragma GCC unroll 16
    for (std::size_t i = 0; i < tile; ++i)
        hn::StoreU(rows[rounds % 2][i], d, to + i * to_stride);
}

template <class T>
void transpose_tiles(const T* from,
                     std::size_t from_stride,
                     std::size_t rows,
                     std::size_t columns,
                     T* to,
                     std::size_t to_stride)
{
    constexpr std::size_t tile = 16 / sizeof(T);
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

constexpr auto& transpose_8 = transpose_tiles<std::int8_t>;
constexpr auto& transpose_16 = transpose_tiles<std::int16_t>;

} // namespace gr::afec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec {

AFEC_KERNEL(transpose_8);
AFEC_KERNEL(transpose_16);

} // namespace gr::afec
#endif
