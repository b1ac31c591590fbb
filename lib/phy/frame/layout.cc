// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/layout.h"

#include <stdexcept>
#include <string>

namespace gr::afec {
namespace {

constexpr std::size_t shortest_frame = 1024;
constexpr std::size_t longest_frame = 65536;

//! s[n] = s[n - degree] xor s[n - tap], beginning with the bits of `start`, highest
//! first.
std::vector<std::uint8_t>
m_sequence(int degree, int tap, unsigned start, std::size_t length)
{
    std::vector<std::uint8_t> s;
    for (int bit = degree - 1; bit >= 0; --bit)
        s.push_back(start >> bit & 1);
    for (std::size_t n = degree; n < length; ++n)
        s.push_back(s[n - degree] ^ s[n - tap]);
    return s;
}

std::vector<float> signs(const std::vector<std::uint8_t>& bits)
{
    std::vector<float> result;
    for (const auto bit : bits)
        result.push_back(bit ? 1.0f : -1.0f);
    return result;
}

} // namespace

frame_layout::frame_layout(std::size_t frame_symbols) : d_symbols(frame_symbols)
{
    if (d_symbols < shortest_frame || d_symbols > longest_frame ||
        d_symbols % block_symbols != 0)
        throw std::invalid_argument("a frame cannot have " + std::to_string(d_symbols) +
                                    " symbols; use a multiple of 128 from 1024 to 65536");
}

const std::vector<float>& frame_layout::preamble()
{
    static const auto symbols = signs(m_sequence(7, 6, 0x4b, preamble_symbols));
    return symbols;
}

const std::vector<float>& frame_layout::header_scrambler()
{
    static const auto symbols = signs(m_sequence(9, 5, 0x16d, header_symbols));
    return symbols;
}

const float* frame_layout::pilots(std::size_t block) const
{
    static const auto symbols =
        signs(m_sequence(11, 9, 0x59d, longest_frame / block_symbols * most_pilots));
    return &symbols[(block + 1) * most_pilots - block_pilots()];
}

std::vector<std::uint8_t> frame_layout::body_scrambler(std::size_t n)
{
    const auto bits = m_sequence(15, 14, 0x4d39, 8 * n);
    std::vector<std::uint8_t> bytes(n);
    for (std::size_t i = 0; i < 8 * n; ++i)
        bytes[i / 8] |= bits[i] << (7 - i % 8);
    return bytes;
}

} // namespace gr::afec
