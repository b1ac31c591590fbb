// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Between bytes, whose highest bit comes first, and arrays of one bit an element.

#include "codes/simd.h"

#include <cstring>
#include <vector>

namespace gr::afec {

constexpr std::size_t ceil_div(std::size_t a, std::size_t b) { return (a + b - 1) / b; }

constexpr std::size_t round_up(std::size_t n, std::size_t multiple)
{
    return ceil_div(n, multiple) * multiple;
}

constexpr std::size_t bytes_for(std::size_t bits) { return bits / 8 + (bits % 8 != 0); }

//! Bit `place` of eight elements. The product moves each to its place in the top byte.
inline std::uint8_t packed_byte(const std::uint8_t* bits, int place = 0)
{
    std::uint64_t eight;
    std::memcpy(&eight, bits, 8);
    return (eight >> place & 0x0101010101010101) * 0x8040201008040201 >> 56;
}

//! Zeros fill the last byte.
void pack_bits(const std::uint8_t* bits, std::size_t count, std::uint8_t* bytes);

//! Packs into a buffer that is resized to fit, and returns its start.
std::uint8_t*
pack_bits(const std::uint8_t* bits, std::size_t count, std::vector<std::uint8_t>& bytes);

//! Packs 8 * `n` values into `n` bytes, with a 1 for each that is negative.
extern const kernel<void(const std::int8_t* values, std::size_t n, std::uint8_t* bytes)>
    pack_signs;

extern const kernel<void(
    const std::uint8_t* bytes, std::size_t count, std::uint8_t* bits)>
    unpack_bits;

//! Clears what follows the first `count` bits in the byte where they end.
inline void clear_padding(std::uint8_t* bytes, std::size_t count)
{
    if (count % 8)
        bytes[count / 8] &= 0xff00 >> count % 8;
}

//! How many of `count` LLRs contradict their bit. An erasure contradicts nothing.
std::size_t overruled_bits(const float* llr, const std::uint8_t* bits, std::size_t count);

//! The same for packed bits, and soft values over -128 in which a 1 has the sign of
//! `one`.
extern const kernel<std::size_t(
    const std::int8_t* values, int one, std::size_t count, const std::uint8_t* bytes)>
    contradicted;

} // namespace gr::afec
