// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Between bytes, whose highest bit comes first, and arrays of one bit an element.

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <vector>

namespace gr::afec {

constexpr std::size_t bytes_for(std::size_t bits) { return bits / 8 + (bits % 8 != 0); }

//! The lowest bits of eight elements. The product moves each to its place in the top
//! byte.
inline std::uint8_t packed_byte(const std::uint8_t* bits)
{
    std::uint64_t eight;
    std::memcpy(&eight, bits, 8);
    return (eight & 0x0101010101010101) * 0x8040201008040201 >> 56;
}

//! Zeros fill the last byte.
void pack_bits(const std::uint8_t* bits, std::size_t count, std::uint8_t* bytes);

//! Packs into a buffer that is resized to fit, and returns its start.
std::uint8_t*
pack_bits(const std::uint8_t* bits, std::size_t count, std::vector<std::uint8_t>& bytes);

void unpack_bits(const std::uint8_t* bytes, std::size_t count, std::uint8_t* bits);

//! Clears what follows the first `count` bits in the byte where they end.
inline void clear_padding(std::uint8_t* bytes, std::size_t count)
{
    if (count % 8)
        bytes[count / 8] &= 0xff00 >> count % 8;
}

//! How many of `count` LLRs contradict their bit. An erasure contradicts nothing.
std::size_t overruled_bits(const float* llr, const std::uint8_t* bits, std::size_t count);

} // namespace gr::afec
