// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace gr::afec {

// Unsigned LEB128: seven bits a byte, lowest first, and 128 if more follow.

template <class... Number>
void put_leb128(std::string& bytes, Number... numbers)
{
    for (std::uint64_t n : { static_cast<std::uint64_t>(numbers)... }) {
        for (; n > 127; n >>= 7)
            bytes += static_cast<char>(n | 128);
        bytes += static_cast<char>(n);
    }
}

//! \throws std::invalid_argument unless the bytes begin with a number below 2^63
inline std::uint64_t take_leb128(std::string_view& bytes)
{
    std::uint64_t n = 0;
    for (int shift = 0; shift < 63 && !bytes.empty(); shift += 7) {
        const std::uint8_t byte = bytes.front();
        bytes.remove_prefix(1);
        n |= std::uint64_t{ byte & 127u } << shift;
        if (byte < 128)
            return n;
    }
    throw std::invalid_argument("it is cut short, or holds too large a number");
}

} // namespace gr::afec
