// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/linear_code.h>

#include "codes/packing.h"

#include <string>
#include <vector>

namespace gr::afec::binary {

using word = linear_code::word;

//! The bit at `position`, counted from the first sent, in a word of `width` bits.
constexpr word place(int position, int width)
{
    return word{ 1 } << (width - 1 - position);
}

constexpr word low_bits(int count) { return count ? ~word{} >> (128 - count) : 0; }

constexpr int weight(word x)
{
    return __builtin_popcountll(std::uint64_t(x)) +
           __builtin_popcountll(std::uint64_t(x >> 64));
}

//! The power of two of the lowest set bit of `x`, which must have one.
constexpr int lowest_bit(word x)
{
    return std::uint64_t(x) ? __builtin_ctzll(std::uint64_t(x))
                            : 64 + __builtin_ctzll(std::uint64_t(x >> 64));
}

//! The product of a row vector and a matrix: the sum of the rows that `x` selects.
inline word times(word x, const std::vector<word>& rows)
{
    word sum = 0;
    for (x &= low_bits(rows.size()); x; x &= x - 1)
        sum ^= rows[rows.size() - 1 - lowest_bit(x)];
    return sum;
}

inline std::string spelled(word x, int width)
{
    std::string text;
    for (int position = 0; position < width; ++position)
        text += x & place(position, width) ? '1' : '0';
    return text;
}

inline linear_code::matrix spelled(const std::vector<word>& rows, int width)
{
    linear_code::matrix text;
    for (const word row : rows)
        text.push_back(spelled(row, width));
    return text;
}

//! Where LLRs saturate: far above any real one, yet a word's sum of them is finite.
constexpr float largest_llr = 1e30f;

} // namespace gr::afec::binary
