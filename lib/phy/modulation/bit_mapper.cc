// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/modulation/bit_mapper.h"

#include <algorithm>
#include <utility>

namespace gr::afec {
namespace {

//! Bit b of the labels is moved cyclically, by b times this many symbols.
std::size_t shift_of(bit_order order, std::size_t n, std::size_t width)
{
    return order == bit_order::spread ? n / width : 0;
}

//! Cuts bits, packed highest first, into `n` labels and up to 7 more of no meaning.
template <std::size_t Width>
void cut_labels(const std::uint8_t* bytes, std::size_t n, std::uint8_t* labels)
{
    const auto cut_eight = [](const std::uint8_t* from, std::uint8_t* to) {
        std::uint64_t bits = 0;
        for (std::size_t i = 0; i < Width; ++i)
            bits = bits << 8 | from[i];
        for (std::size_t s = 0; s < 8; ++s)
            to[s] = bits >> (7 - s) * Width & ((1 << Width) - 1);
    };
    for (; n >= 8; n -= 8, bytes += Width, labels += 8)
        cut_eight(bytes, labels);
    std::uint8_t last[Width] = {};
    std::copy_n(bytes, (n * Width + 7) / 8, last);
    cut_eight(last, labels);
}

//! llr[s * Width + b] = planes[b * stride + s]
template <std::size_t Width>
void weave(const float* planes, std::size_t stride, std::size_t n, float* __restrict llr)
{
    for (std::size_t s = 0; s < n; ++s) {
        for (std::size_t b = 0; b < Width; ++b)
            llr[s * Width + b] = planes[b * stride + s];
    }
}

//! The compiler makes far better loops of a width that it knows.
struct loops {
    decltype(&cut_labels<1>) cut;
    decltype(&weave<1>) woven;
};

template <std::size_t... Less>
loops loops_for(std::size_t width, std::index_sequence<Less...>)
{
    static constexpr loops all[] = { { cut_labels<Less + 1>, weave<Less + 1> }... };
    return all[width - 1];
}

constexpr auto widths = std::make_index_sequence<modulation::most_bits>();

} // namespace

bit_mapper::bit_mapper(std::size_t most_symbols)
    : d_stride(2 * most_symbols + symbol_padding),
      d_coded(d_stride),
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
    std::uint8_t *const coded = d_coded.data(), *const labels = d_labels.data();
    const std::size_t width = m.bits(), shift = shift_of(order, n, width);
    loops_for(width, widths).cut(bytes, n, coded);
    std::copy_n(coded, n, coded + n);

    std::fill_n(labels, n, 0);
    for (std::size_t b = 0; b < width; ++b) {
        const std::uint8_t bit = 1 << (width - 1 - b), *moved = coded + n - b * shift;
        for (std::size_t s = 0; s < n; ++s)
            labels[s] |= moved[s] & bit;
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
    float* const planes = d_planes.data();
    demap_symbols(m.kernel_points(), matched, esn0, n, planes, d_stride);
    // Each plane is read from its shift on, so its beginning is repeated after its end.
    const std::size_t width = m.bits(), shift = shift_of(order, n, width);
    for (std::size_t b = 0; b < width; ++b)
        std::copy_n(planes + b * d_stride, b * shift, planes + b * d_stride + n);
    loops_for(width, widths).woven(planes, d_stride + shift, n, llr);
}

} // namespace gr::afec
