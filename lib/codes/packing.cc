// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/packing.h"

#include <algorithm>

namespace gr::afec {

void pack_bits(const std::uint8_t* bits, std::size_t count, std::uint8_t* bytes)
{
    for (std::size_t i = 0; i < count / 8; ++i)
        bytes[i] = packed_byte(bits + 8 * i);
    if (const std::size_t rest = count % 8) {
        std::uint8_t last[8] = {};
        std::copy_n(bits + count - rest, rest, last);
        bytes[count / 8] = packed_byte(last);
    }
}

std::uint8_t*
pack_bits(const std::uint8_t* bits, std::size_t count, std::vector<std::uint8_t>& bytes)
{
    bytes.resize(bytes_for(count));
    pack_bits(bits, count, bytes.data());
    return bytes.data();
}

void unpack_bits(const std::uint8_t* bytes, std::size_t count, std::uint8_t* bits)
{
    for (std::size_t i = 0; i < count / 8; ++i) {
        const std::uint64_t eight =
            bytes[i] * std::uint64_t{ 0x8040201008040201 } >> 7 & 0x0101010101010101;
        std::memcpy(bits + 8 * i, &eight, 8);
    }
    for (std::size_t i = count / 8 * 8; i < count; ++i)
        bits[i] = bytes[i / 8] >> (7 - i % 8) & 1;
}

std::size_t overruled_bits(const float* llr, const std::uint8_t* bits, std::size_t count)
{
    std::size_t found = 0;
    for (std::size_t i = 0; i < count; ++i)
        found += llr[i] * (1 - 2 * bits[i]) > 0;
    return found;
}

} // namespace gr::afec
