// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/soft_values.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/convolutional/soft_values.cc"
#include <hwy/foreach_target.h>

#include "codes/round_llrs-inl.h"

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
    using afec::HWY_NAMESPACE::round_to_bytes;
    const hn::ScalableTag<std::int8_t> d;
    constexpr std::size_t lanes = hn::MaxLanes(d);
    std::size_t i = 0;
    for (; i + lanes <= count; i += lanes) {
        for (std::size_t line = 0; line < lanes; line += 16)
            __builtin_prefetch(llr + count + i + line);
        hn::StoreU(round_to_bytes(llr + i, gain, limit), d, values + i);
    }
    if (i < count) {
        float last[lanes] = {};
        std::copy(llr + i, llr + count, last);
        hn::StoreU(round_to_bytes(last, gain, limit), d, values + i);
    }
}

} // namespace gr::afec::convolutional::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::convolutional {

AFEC_KERNEL(typical_size);
AFEC_KERNEL(quantise);

} // namespace gr::afec::convolutional
#endif
