// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::afec {

//! Writes the low `bytes` bytes of `value`, highest first, and returns the place after.
inline std::uint8_t*
put_number(std::uint8_t* place, std::uint64_t value, int bytes) noexcept
{
    while (bytes-- > 0)
        *place++ = static_cast<std::uint8_t>(value >> 8 * bytes);
    return place;
}

inline std::uint64_t get_number(const std::uint8_t* place, int bytes) noexcept
{
    std::uint64_t value = 0;
    while (bytes-- > 0)
        value = value << 8 | *place++;
    return value;
}

} // namespace gr::afec
