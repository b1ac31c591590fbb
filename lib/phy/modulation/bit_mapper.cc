// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/modulation/bit_mapper.h"

#include <algorithm>
#include <cstring>

namespace gr::afec {
namespace {

//! The bits of each byte, highest first.
const auto unpacked = [] {
    std::array<std::array<std::uint8_t, 8>, 256> table{};
    for (unsigned byte = 0; byte < 256; ++byte) {
        for (unsigned bit = 0; bit < 8; ++bit)
            table[byte][bit] = byte >> (7 - bit) & 1;
    }
    return table;
}();

//! By how many symbols bit b of the labels is moved, cyclically.
std::size_t shift_of(bit_order order, std::size_t b, std::size_t n, std::size_t width)
{
    return order == bit_order::spread ? b * (n / width) : 0;
}

} // namespace

bit_mapper::bit_mapper(std::size_t most_symbols)
    : d_stride(most_symbols + symbol_padding),
      d_bits(modulation::most_bits * d_stride),
      d_labels(most_symbols),
      d_planes(modulation::most_bits * d_stride)
{
}

void bit_mapper::map(const modulation& m,
                     bit_order order,
                     const std::uint8_t* bytes,
                     std::size_t n,
                     std::complex<float>* symbols) noexcept
{
    std::uint8_t *const bits = d_bits.data(), *const labels = d_labels.data();
    const std::size_t width = m.bits();
    for (std::size_t i = 0; 8 * i < n * width; ++i)
        std::memcpy(bits + 8 * i, unpacked[bytes[i]].data(), 8);

    std::fill_n(labels, n, 0);
    for (std::size_t b = 0; b < width; ++b) {
        const std::size_t shift = shift_of(order, b, n, width);
        for (std::size_t s = 0; s < shift; ++s)
            labels[s] = 2 * labels[s] + bits[(s + n - shift) * width + b];
        for (std::size_t s = shift; s < n; ++s)
            labels[s] = 2 * labels[s] + bits[(s - shift) * width + b];
    }
    const auto* points = m.points().data();
    for (std::size_t s = 0; s < n; ++s)
        symbols[s] = points[labels[s]];
}

void bit_mapper::demap(const modulation& m,
                       bit_order order,
                       const std::complex<float>* matched,
                       const float* esn0,
                       std::size_t n,
                       float* llr) noexcept
{
    demap_symbols(m.kernel_points(), matched, esn0, n, d_planes.data(), d_stride);
    const std::size_t width = m.bits();
    for (std::size_t b = 0; b < width; ++b) {
        const float* plane = &d_planes[b * d_stride];
        const std::size_t shift = shift_of(order, b, n, width);
        for (std::size_t s = 0; s < shift; ++s)
            llr[(s + n - shift) * width + b] = plane[s];
        for (std::size_t s = shift; s < n; ++s)
            llr[(s - shift) * width + b] = plane[s];
    }
}

} // namespace gr::afec
