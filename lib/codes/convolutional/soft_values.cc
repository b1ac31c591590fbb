// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/soft_values.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/convolutional/soft_values.cc"
#include <hwy/foreach_target.h>

#include "codes/round_llrs-inl.h"
#include "codes/simd.h"

HWY_BEFORE_NAMESPACE();
namespace gr::afec::convolutional::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// The median of 32 samples of |llr|. The upper 16 bits of positive floats are ordered as
// the floats are.
float typical_size(const float* llr, std::size_t count)
{
    constexpr std::size_t samples = 32;
    constexpr std::int16_t unusable = 0x7f80; // infinity, and above it NaN
    HWY_ALIGN std::int16_t sizes[samples];
    // The golden ratio spreads the samples evenly, and in step with no period.
#pragma GCC unroll 32
    for (std::uint32_t i = 0; i < samples; ++i) {
        const std::uint64_t fraction = std::uint32_t{ 0x9e3779b9 } * (i + 1);
        const auto* const bytes =
            reinterpret_cast<const char*>(llr + (fraction * count >> 32));
        std::memcpy(sizes + i, bytes + 2, 2);
    }
    const hn::ScalableTag<std::int16_t> d;
    std::int16_t usable = 0;
    for (std::size_t i = 0; i < samples; i += hn::Lanes(d)) {
        auto size = hn::Load(d, sizes + i) & hn::Set(d, 0x7fff);
        size = hn::IfThenElse(size == hn::Zero(d), hn::Set(d, unusable), size);
        usable += hn::CountTrue(d, size < hn::Set(d, unusable));
        hn::Store(size, d, sizes + i);
    }
    if (usable == 0)
        return 0;

    // The median is the largest size with no more than half of the others below it.
    // Each lane meets two of them at a time, and its neighbour the same two reversed.
    const hn::Repartition<std::uint32_t, decltype(d)> d32;
    auto largest = hn::Zero(d);
    for (std::size_t i = 0; i < samples; i += hn::Lanes(d)) {
        const auto own = hn::Load(d, sizes + i), swapped = hn::Reverse2(d, own);
        auto below = hn::Zero(d), below_swapped = hn::Zero(d);
        for (std::size_t other = 0; other < samples; other += 2) {
            std::uint32_t two;
            std::memcpy(&two, sizes + other, 4);
            const auto others = hn::BitCast(d, hn::Set(d32, two));
            below = hn::IfThenElse(others < own, below + hn::Set(d, 1), below);
            below_swapped = hn::IfThenElse(
                others < swapped, below_swapped + hn::Set(d, 1), below_swapped);
        }
        below += hn::Reverse2(d, below_swapped);
        largest =
            hn::Max(largest, hn::IfThenZeroElse(below > hn::Set(d, usable / 2), own));
    }
    const std::uint32_t median = hn::GetLane(hn::MaxOfLanes(d, largest)) << 16;

    float size;
    std::memcpy(&size, &median, 4);
    return size;
}

// values[i] = sign(llr[i]) * round(clamp(gain * |llr[i]|, 1, limit))
void quantise(
    const float* llr, std::size_t count, float gain, int limit, std::int8_t* values)
{
    const hn::ScalableTag<float> d;
    const hn::Repartition<std::int16_t, decltype(d)> d16;
    const hn::Repartition<std::int8_t, decltype(d)> d8;
    constexpr std::size_t lanes = hn::MaxLanes(d);
    const auto rounded = [&](const float* from) HWY_ATTR {
        __builtin_prefetch(from + count);
        return hn::BitCast(
            d16, afec::HWY_NAMESPACE::round_llrs(hn::LoadU(d, from), gain, limit));
    };
    const auto two_vectors = [&](const float* from) HWY_ATTR {
        return hn::BitCast(d8, hn::ConcatEven(d16, rounded(from + lanes), rounded(from)));
    };
    const auto four_vectors = [&](const float* from) HWY_ATTR {
        return hn::ConcatEven(d8, two_vectors(from + 2 * lanes), two_vectors(from));
    };

    std::size_t i = 0;
    for (; i + 4 * lanes <= count; i += 4 * lanes)
        hn::StoreU(four_vectors(llr + i), d8, values + i);
    if (i < count) {
        float last[4 * lanes] = {};
        std::copy(llr + i, llr + count, last);
        hn::StoreU(four_vectors(last), d8, values + i);
    }
}

// The number of i with  (bit i of coded ? -values[i] : values[i]) > 0
std::uint64_t
contradicted(const std::uint8_t* coded, const std::int8_t* values, std::size_t count)
{
    const hn::ScalableTag<std::int8_t> d;
    const hn::Repartition<std::uint64_t, decltype(d)> d64;
    const auto places = hn::BitCast(d, hn::Set(d64, 0x0102040810204080));
    const auto own_byte = hn::ShiftRight<3>(hn::Iota(d, 0));
    std::uint64_t found = 0;
    std::size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        std::uint64_t bytes = 0;
        std::memcpy(&bytes, coded + i / 8, hn::MaxLanes(d) / 8);
        const auto spread =
            hn::TableLookupBytes(hn::BitCast(d, hn::Set(d64, bytes)), own_byte);
        const auto x = hn::LoadU(d, values + i);
        const auto against = hn::IfThenElse(hn::TestBit(spread, places), hn::Neg(x), x);
        found += hn::CountTrue(d, against > hn::Zero(d));
    }
    for (; i < count; ++i)
        found += (coded[i / 8] & 0x80 >> i % 8 ? -values[i] : values[i]) > 0;
    return found;
}

} // namespace gr::afec::convolutional::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::convolutional {

HWY_EXPORT(typical_size);
HWY_EXPORT(quantise);
HWY_EXPORT(contradicted);

float typical_size(const float* llr, std::size_t count)
{
    return AFEC_DISPATCH(typical_size)(llr, count);
}

void quantise(
    const float* llr, std::size_t count, float gain, int limit, std::int8_t* values)
{
    AFEC_DISPATCH(quantise)(llr, count, gain, limit, values);
}

std::uint64_t
contradicted(const std::uint8_t* coded, const std::int8_t* values, std::size_t count)
{
    return AFEC_DISPATCH(contradicted)(coded, values, count);
}

} // namespace gr::afec::convolutional
#endif
