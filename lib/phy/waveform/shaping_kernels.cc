// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/shaping_kernels.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/waveform/shaping_kernels.cc"
#include <hwy/foreach_target.h>

#include "phy/waveform/complex-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::afec::HWY_NAMESPACE {
namespace {

//! Two phases of four vectors make eight sums, enough to keep the multipliers busy.
constexpr std::size_t vectors = 4, periods = vectors * per_vector;
static_assert(periods <= shaping_padding);

//! y at `phase` and at the phase after it, for `periods` periods.
HWY_INLINE void two_phases(const sample* x,
                           interpolator filter,
                           std::size_t phase,
                           floats* first,
                           floats* second)
{
    for (std::size_t v = 0; v < vectors; ++v)
        first[v] = second[v] = hn::Zero(df);
    for (std::size_t j = 0; j < filter.length; ++j) {
        const float* taps = filter.taps + j * filter.phases + phase;
        for (std::size_t v = 0; v < vectors; ++v) {
            const auto symbols = load(x + j + v * per_vector);
            first[v] = hn::MulAdd(hn::Set(df, taps[0]), symbols, first[v]);
            second[v] = hn::MulAdd(hn::Set(df, taps[1]), symbols, second[v]);
        }
    }
}

HWY_INLINE floats limited(floats y)
{
    const auto number = hn::IfThenElseZero(y == y, y);
    return hn::Min(hn::Max(number, hn::Set(df, -1)), hn::Set(df, 1));
}

} // namespace

void interpolate(const sample* x, std::size_t n, interpolator filter, sample* out)
{
    const hn::Repartition<std::uint64_t, decltype(df)> samples;
    for (std::size_t start = 0; start < n; start += periods) {
        for (std::size_t pair = 0; pair < filter.phases; pair += 2) {
            const std::size_t phase = std::min(pair, filter.phases - 2);
            floats first[vectors], second[vectors];
            two_phases(x + start, filter, phase, first, second);

            std::uint64_t pairs[2 * periods];
            for (std::size_t v = 0; v < vectors; ++v)
                hn::StoreInterleaved2(hn::BitCast(samples, limited(first[v])),
                                      hn::BitCast(samples, limited(second[v])),
                                      samples,
                                      pairs + 2 * v * per_vector);
            for (std::size_t i = 0; i < std::min(periods, n - start); ++i) {
                void* to = out + (start + i) * filter.phases + phase;
                std::memcpy(to, pairs + 2 * i, 2 * sizeof(sample));
            }
        }
    }
}

std::size_t find_peaks(const sample* x,
                       std::size_t n,
                       interpolator filter,
                       float level,
                       std::uint32_t* places)
{
    std::size_t found = 0;
    for (std::size_t start = 0; start < n; start += periods) {
        std::uint64_t high = 0; // a bit for each of I and Q in each period
        for (std::size_t pair = 0; pair < filter.phases; pair += 2) {
            floats first[vectors], second[vectors];
            two_phases(
                x + start, filter, std::min(pair, filter.phases - 2), first, second);
            for (std::size_t v = 0; v < vectors; ++v) {
                std::uint8_t bits[8] = {};
                hn::StoreMaskBits(df,
                                  hn::Or(hn::Abs(first[v]) >= hn::Set(df, level),
                                         hn::Abs(second[v]) >= hn::Set(df, level)),
                                  bits);
                high |= std::uint64_t(bits[0] | bits[1] << 8) << 2 * v * per_vector;
            }
        }
        for (; high != 0; high &= high - 1) {
            const std::size_t place =
                2 * start + hwy::Num0BitsBelowLS1Bit_Nonzero64(high);
            if (place < 2 * n)
                places[found++] = place;
        }
    }
    return found;
}

} // namespace gr::afec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec {

AFEC_KERNEL(interpolate);
AFEC_KERNEL(find_peaks);

} // namespace gr::afec
#endif
