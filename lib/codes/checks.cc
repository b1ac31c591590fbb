// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/checks.h>

#include <array>
#include <numeric>

namespace gr::afec {
namespace {

constexpr std::size_t stride = 16;

//! Entry [z][b] is the register after the byte b and then z bytes of zero.
using crc_tables = std::array<std::array<std::uint32_t, 256>, stride>;

constexpr crc_tables tables_for(int width, std::uint32_t polynomial)
{
    std::uint32_t reflected = 0;
    for (int bit = 0; bit < width; ++bit)
        reflected = reflected << 1 | (polynomial >> bit & 1);

    crc_tables tables{};
    for (std::uint32_t byte = 0; byte < 256; ++byte) {
        std::uint32_t state = byte;
        for (auto& table : tables) {
            for (int bit = 0; bit < 8; ++bit)
                state = state >> 1 ^ (state & 1 ? reflected : 0);
            table[byte] = state;
        }
    }
    return tables;
}

template <int Width, std::uint32_t Polynomial>
std::uint32_t crc(const std::uint8_t* data, std::size_t n)
{
    static constexpr crc_tables tables = tables_for(Width, Polynomial);
    std::uint32_t state = ~0u;
    for (; n >= stride; data += stride, n -= stride) {
        // The bytes that do not meet the register go first, to overlap the previous step.
        std::uint32_t next = 0;
        for (std::size_t i = 4; i < stride; ++i)
            next ^= tables[stride - 1 - i][data[i]];
        for (std::size_t i = 0; i < 4; ++i)
            next ^= tables[stride - 1 - i][(data[i] ^ state >> 8 * i) & 0xff];
        state = next;
    }
    for (std::size_t i = 0; i < n; ++i)
        state = state >> 8 ^ tables[0][(data[i] ^ state) & 0xff];
    return ~state & ~0u >> (32 - Width);
}

} // namespace

std::uint32_t checksum(const std::uint8_t* data, std::size_t n) noexcept
{
    return -std::accumulate(data, data + n, std::uint8_t{}) & 0xff;
}

std::uint32_t crc8(const std::uint8_t* data, std::size_t n) noexcept
{
    return crc<8, 0x07>(data, n);
}

std::uint32_t crc16(const std::uint8_t* data, std::size_t n) noexcept
{
    return crc<16, 0x8005>(data, n);
}

std::uint32_t crc24(const std::uint8_t* data, std::size_t n) noexcept
{
    return crc<24, 0x5d6dcb>(data, n);
}

std::uint32_t crc32(const std::uint8_t* data, std::size_t n) noexcept
{
    return crc<32, 0x04c11db7>(data, n);
}

} // namespace gr::afec
