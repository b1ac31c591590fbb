// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/soft_values.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/convolutional/soft_values.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::convolutional::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// The upper 16 bits of positive floats are ordered as the floats are.
float typical_size(const float* llr, std::size_t count)
{
    constexpr std::size_t samples = 32;
    constexpr std::int16_t unusable = 0x7f80; // infinity, and above it NaN
    HWY_ALIGN std::int16_t sizes[samples];
    std::int16_t usable = 0;
    // The golden ratio spreads the samples evenly, and in step with no period.
    std::uint32_t fraction = 0;
    for (auto& size : sizes) {
        fraction += 0x9e3779b9;
        std::uint32_t bits;
        std::memcpy(&bits, llr + (std::uint64_t{ fraction } * count >> 32), 4);
        bits = bits >> 16 & 0x7fff;
        size = bits ? bits : unusable;
        usable += size < unusable;
    }
    if (usable == 0)
        return 0;

    // The median is the largest size with no more than half of the others below it.
    const hn::ScalableTag<std::int16_t> d;
    auto largest = hn::Zero(d);
    for (std::size_t i = 0; i < samples; i += hn::Lanes(d)) {
        const auto own = hn::Load(d, sizes + i);
        auto below = hn::Zero(d);
        for (const auto other : sizes)
            below -= hn::ShiftRight<15>(hn::Set(d, other) - own);
        largest =
            hn::Max(largest, hn::IfThenZeroElse(below > hn::Set(d, usable / 2), own));
    }
    const std::uint32_t median = hn::GetLane(hn::MaxOfLanes(d, largest)) << 16;

    float size;
    std::memcpy(&size, &median, 4);
    return size;
}

template <class D>
HWY_INLINE void quantise_vector(
    D d, const float* llr, float gain, int limit, int shift, std::int32_t* values)
{
    const hn::RebindToSigned<D> di;
    const auto x = hn::LoadU(d, llr);
    const auto known = hn::Abs(x) > hn::Zero(d);
    const auto scaled = hn::IfThenElseZero(known, hn::Abs(x)) * hn::Set(d, gain);
    const auto size = hn::Min(hn::Max(scaled, hn::Set(d, 1)), hn::Set(d, limit));
    const auto whole =
        hn::NearestInt(hn::IfThenElseZero(known, hn::CopySignToAbs(size, x)));
    const auto upper = hn::ShiftLeftSame(whole, 16 + shift);
    const auto lower = hn::ShiftRight<16>(upper) & hn::Set(di, 0xffff);
    hn::StoreU(upper | lower, di, values);
}

void quantise(const float* llr,
              std::size_t count,
              float gain,
              int limit,
              int shift,
              std::int32_t* values)
{
    const hn::ScalableTag<float> d;
    std::size_t i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d))
        quantise_vector(d, llr + i, gain, limit, shift, values + i);
    for (; i < count; ++i)
        quantise_vector(
            hn::CappedTag<float, 1>(), llr + i, gain, limit, shift, values + i);
}

std::uint64_t contradicted(const std::uint8_t* coded, const float* llr, std::size_t count)
{
    const hn::ScalableTag<float> d;
    const hn::RebindToUnsigned<decltype(d)> du;
    static constexpr std::uint32_t places[16] = { 0x80,   0x40,   0x20,   0x10,
                                                  0x8,    0x4,    0x2,    0x1,
                                                  0x8000, 0x4000, 0x2000, 0x1000,
                                                  0x800,  0x400,  0x200,  0x100 };
    std::uint64_t found = 0;
    std::size_t i = 0;
    for (; i + 16 <= count; i += 16) {
        std::uint16_t two_bytes;
        std::memcpy(&two_bytes, coded + i / 8, 2);
        for (std::size_t bit = 0; bit < 16; bit += hn::Lanes(d)) {
            const auto one =
                hn::TestBit(hn::Set(du, two_bytes), hn::LoadU(du, places + bit));
            const auto x = hn::LoadU(d, llr + i + bit);
            const auto against = hn::IfThenElse(hn::RebindMask(d, one), hn::Neg(x), x);
            found += hn::CountTrue(d, against > hn::Zero(d));
        }
    }
    for (; i < count; ++i)
        found += coded[i / 8] & 0x80 >> i % 8 ? llr[i] < 0 : llr[i] > 0;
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

void quantise(const float* llr,
              std::size_t count,
              float gain,
              int limit,
              int shift,
              std::int32_t* values)
{
    AFEC_DISPATCH(quantise)(llr, count, gain, limit, shift, values);
}

std::uint64_t contradicted(const std::uint8_t* coded, const float* llr, std::size_t count)
{
    return AFEC_DISPATCH(contradicted)(coded, llr, count);
}

} // namespace gr::afec::convolutional
#endif
