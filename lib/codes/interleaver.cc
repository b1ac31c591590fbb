// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/interleaver.h>

#include "codes/in_range.h"

#include <algorithm>
#include <cstring>

namespace gr::afec {
namespace {

//! Calls `move(place in the message, place as sent)` for each of `count` items. It goes
//! in strips of columns, so that both sides stay in the cache.
template <class Move>
void for_each_item(std::size_t count, std::size_t depth, Move move)
{
    constexpr std::size_t strip = 256;
    const std::size_t width = count / depth, long_rows = count % depth;
    for (std::size_t left = 0; left <= width; left += strip) {
        for (std::size_t row = 0; row < std::min(depth, count); ++row) {
            const std::size_t start = row * width + std::min(row, long_rows);
            const std::size_t right = std::min(left + strip, width + (row < long_rows));
            for (std::size_t column = left; column < right; ++column)
                move(start + column, column * depth + row);
        }
    }
}

//! Moves `count` items of `Size` values each.
template <bool Forward, std::size_t Size, class T>
void move_items(const T* in, std::size_t count, std::size_t depth, T* out)
{
    for_each_item(count, depth, [=](std::size_t plain, std::size_t sent) {
        std::memcpy(out + Size * (Forward ? sent : plain),
                    in + Size * (Forward ? plain : sent),
                    Size * sizeof(T));
    });
}

template <bool Forward>
void move_hard(const interleaver& how,
               const std::uint8_t* in,
               std::size_t n,
               std::uint8_t* out)
{
    if (how.item() == interleaver::unit::byte)
        return move_items<Forward, 1>(in, n, how.depth(), out);
    std::fill_n(out, n, 0);
    for_each_item(8 * n, how.depth(), [=](std::size_t plain, std::size_t sent) {
        const std::size_t from = Forward ? plain : sent, to = Forward ? sent : plain;
        out[to / 8] |= (in[from / 8] << from % 8 & 0x80) >> to % 8;
    });
}

template <bool Forward>
void move_soft(const interleaver& how, const float* in, std::size_t n, float* out)
{
    if (how.item() == interleaver::unit::byte)
        move_items<Forward, 8>(in, n, how.depth(), out);
    else
        move_items<Forward, 1>(in, 8 * n, how.depth(), out);
}

} // namespace

interleaver::interleaver(std::size_t depth, unit item) : d_depth(depth), d_item(item)
{
    in_range<std::ptrdiff_t>("an interleaver's depth", depth, 1, max_depth);
}

void interleaver::interleave(const std::uint8_t* in,
                             std::size_t n,
                             std::uint8_t* out) const noexcept
{
    move_hard<true>(*this, in, n, out);
}

void interleaver::deinterleave(const std::uint8_t* in,
                               std::size_t n,
                               std::uint8_t* out) const noexcept
{
    move_hard<false>(*this, in, n, out);
}

void interleaver::interleave_soft(const float* in,
                                  std::size_t n,
                                  float* out) const noexcept
{
    move_soft<true>(*this, in, n, out);
}

void interleaver::deinterleave_soft(const float* in,
                                    std::size_t n,
                                    float* out) const noexcept
{
    move_soft<false>(*this, in, n, out);
}

} // namespace gr::afec
