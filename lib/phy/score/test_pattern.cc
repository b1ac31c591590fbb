// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/score/test_pattern.h"

#include "phy/big_endian.h"

#include <algorithm>

namespace gr::afec {
namespace {

constexpr std::uint64_t multiplier = 0x9e3779b97f4a7c15; // 2^64 over the golden ratio

//! The inverse modulo 2^64: each Newton step doubles the bits that are right.
constexpr std::uint64_t inverse = [] {
    std::uint64_t x = multiplier;
    for (int step = 0; step < 5; ++step)
        x *= 2 - multiplier * x;
    return x;
}();

//! Folding is its own inverse, so mix(mix(x, multiplier), inverse) is x.
std::uint64_t mix(std::uint64_t x, std::uint64_t factor) noexcept
{
    for (int round = 0; round < 3; ++round)
        x = (x ^ x >> 32) * factor;
    return x ^ x >> 32;
}

} // namespace

test_pattern::test_pattern(std::uint64_t seed) noexcept : d_key(mix(~seed, multiplier)) {}

void test_pattern::fill(std::uint64_t offset,
                        std::uint8_t* bytes,
                        std::size_t n) const noexcept
{
    for (const std::uint64_t end = offset + n; offset < end;) {
        const std::uint64_t word = mix(d_key + offset / 8, multiplier);
        const int skipped = offset % 8;
        const int taken = std::min<std::uint64_t>(8 - skipped, end - offset);
        bytes = taken == 8 ? put_number(bytes, word, 8)
                           : put_number(bytes, word >> 8 * (8 - skipped - taken), taken);
        offset += taken;
    }
}

std::optional<std::uint64_t>
test_pattern::locate(const std::uint8_t* bytes) const noexcept
{
    const std::uint64_t word = mix(get_number(bytes, 8), inverse) - d_key;
    return word >> 44 == 0 ? std::optional(8 * word) : std::nullopt;
}

} // namespace gr::afec
