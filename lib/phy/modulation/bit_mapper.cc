// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/modulation/bit_mapper.h"

#include <algorithm>
#include <cstring>
#include <type_traits>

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

//! Calls visit(first symbol, count, first coded bit, step between coded bits) for the
//! runs of symbols that together hold bit b of every label.
template <class Visit>
void for_each_run(
    const modulation& m, bit_order order, std::size_t b, std::size_t n, Visit visit)
{
    const std::size_t width = m.bits();
    if (order == bit_order::columns)
        return visit(0, n, m.column(b) * n, std::integral_constant<std::size_t, 1>());
    const std::size_t shift = order == bit_order::spread ? b * (n / width) : 0;
    visit(shift, n - shift, b, width);
    visit(0, shift, (n - shift) * width + b, width);
}

} // namespace

bit_order order_for(const modulation& m, const std::string& wire_name)
{
    if (wire_name.rfind("long_ldpc(", 0) == 0 && wire_name.find('+') == wire_name.npos)
        return bit_order::columns;
    return m.bits() > 2 ? bit_order::spread : bit_order::as_coded;
}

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
        for_each_run(m, order, b, n, [=](auto s, auto count, auto bit, auto step) {
            for (std::size_t i = 0; i < count; ++i)
                labels[s + i] = 2 * labels[s + i] + bits[bit + i * step];
        });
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
    for (std::size_t b = 0; b < m.bits(); ++b) {
        const float* plane = &d_planes[b * d_stride];
        for_each_run(m, order, b, n, [=](auto s, auto count, auto bit, auto step) {
            for (std::size_t i = 0; i < count; ++i)
                llr[bit + i * step] = plane[s + i];
        });
    }
}

} // namespace gr::afec
