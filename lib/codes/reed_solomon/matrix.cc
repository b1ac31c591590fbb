// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/reed_solomon/matrix.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/reed_solomon/matrix.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::reed_solomon::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void combine_strips(const field& gf,
                    const std::uint8_t* weights,
                    const matrix::strip* strips,
                    std::size_t count,
                    std::uint8_t* sum)
{
    const hn::CappedTag<std::uint8_t, matrix::strip::width> d;
    for (std::size_t at = 0; at < matrix::strip::width; at += hn::Lanes(d)) {
        auto low = hn::Zero(d), high = hn::Zero(d);
#pragma GCC unroll 2
        for (std::size_t i = 0; i < count; ++i) {
            const std::uint8_t* products = gf.nibble_products(weights[i]);
            low = low ^ hn::TableLookupBytes(hn::LoadDup128(d, products),
                                             hn::Load(d, strips[i].low + at));
            high = high ^ hn::TableLookupBytes(hn::LoadDup128(d, products + 16),
                                               hn::Load(d, strips[i].high + at));
        }
        hn::StoreU(low ^ high, d, sum + at);
    }
}

} // namespace gr::afec::reed_solomon::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::reed_solomon {

HWY_EXPORT(combine_strips);

matrix::matrix(std::size_t rows, std::size_t columns)
    : d_rows(rows),
      d_columns(columns),
      d_strips(rows * ((columns + strip::width - 1) / strip::width))
{
}

void matrix::set(std::size_t row, std::size_t column, std::uint8_t value)
{
    strip& part = d_strips[column / strip::width * d_rows + row];
    part.low[column % strip::width] = value & 15;
    part.high[column % strip::width] = value >> 4;
}

void matrix::combine_rows(const field& gf,
                          const std::uint8_t* weights,
                          std::size_t first_row,
                          std::size_t count,
                          symbols& sum) const
{
    const auto kernel = &AFEC_DISPATCH(combine_strips);
    for (std::size_t column = 0; column < d_columns; column += strip::width) {
        const strip* strips = d_strips.data() + column / strip::width * d_rows;
        kernel(gf, weights, strips + first_row, count, &sum[column]);
    }
}

} // namespace gr::afec::reed_solomon
#endif
