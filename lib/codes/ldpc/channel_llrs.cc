// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/channel_llrs.h"

#include "codes/ldpc/layers.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/ldpc/channel_llrs.cc"
#include <hwy/foreach_target.h>

#include "codes/round_llrs-inl.h"
#include "codes/simd.h"

HWY_BEFORE_NAMESPACE();
namespace gr::afec::ldpc::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> df;
constexpr hn::ScalableTag<std::int16_t> d16;
constexpr hn::ScalableTag<std::int8_t> d;
constexpr std::size_t lanes = hn::MaxLanes(d);

// Two replies must be able to overrule the channel.
constexpr int max_channel_llr = 100;
static_assert(max_channel_llr < 2 * max_reply);

// out = -round(gain * steps_per_llr * llr), within +-max_channel_llr
void quantise(const float* llr, std::size_t n, float gain, std::int8_t* out)
{
    const auto rounded = [&](const float* from) HWY_ATTR {
        return hn::BitCast(d16,
                           afec::HWY_NAMESPACE::round_llrs(hn::LoadU(df, from),
                                                           gain * steps_per_llr,
                                                           max_channel_llr));
    };
    const auto half = [&](const float* from) HWY_ATTR {
        return hn::BitCast(d,
                           hn::ConcatEven(d16, rounded(from + lanes / 4), rounded(from)));
    };
    const auto whole = [&](const float* from) HWY_ATTR {
        return hn::Zero(d) - hn::ConcatEven(d, half(from + lanes / 2), half(from));
    };
    std::size_t i = 0;
    for (; i + lanes <= n; i += lanes) {
        // The processor's own prefetcher stops at each page.
        const float* const ahead = llr + std::min(i + 1024, n - lanes);
        for (std::size_t line = 0; line < lanes; line += 16)
            __builtin_prefetch(ahead + line);
        hn::StoreU(whole(llr + i), d, out + i);
    }
    float last_llrs[lanes] = {};
    std::int8_t last_out[lanes];
    std::copy(llr + i, llr + n, last_llrs);
    hn::StoreU(whole(last_llrs), d, last_out);
    std::copy_n(last_out, n - i, out + i);
}

void accumulate(const std::int8_t* llrs, std::size_t n, std::int8_t* sums)
{
    std::size_t i = 0;
    for (; i + lanes <= n; i += lanes)
        hn::StoreU(hn::SaturatedAdd(hn::LoadU(d, llrs + i), hn::LoadU(d, sums + i)),
                   d,
                   sums + i);
    for (; i < n; ++i)
        sums[i] = std::clamp(llrs[i] + sums[i], INT8_MIN, INT8_MAX);
}

//! Reverses each eight lanes, since a mask has the first in its lowest bit.
HWY_INLINE hn::Vec<decltype(d)> load_mirrored(const std::int8_t* llrs)
{
    alignas(16) static constexpr std::int8_t order[16] = { 7,  6,  5,  4,  3,  2,  1, 0,
                                                           15, 14, 13, 12, 11, 10, 9, 8 };
    return hn::TableLookupBytes(hn::LoadU(d, llrs), hn::LoadDup128(d, order));
}

HWY_INLINE std::uint64_t bits_of(hn::Mask<decltype(d)> mask)
{
    std::uint64_t bits = 0;
    hn::StoreMaskBits(d, mask, reinterpret_cast<std::uint8_t*>(&bits));
    return bits;
}

void pack_signs(const std::int8_t* llrs, std::size_t n, std::uint8_t* bytes)
{
    std::size_t i = 0;
    for (; i + lanes / 8 <= n; i += lanes / 8) {
        const std::uint64_t ones = bits_of(load_mirrored(llrs + 8 * i) < hn::Zero(d));
        std::memcpy(bytes + i, &ones, lanes / 8);
    }
    for (; i < n; ++i) {
        unsigned byte = 0;
        for (std::size_t bit = 0; bit < 8; ++bit)
            byte = byte << 1 | (llrs[8 * i + bit] < 0);
        bytes[i] = static_cast<std::uint8_t>(byte);
    }
}

std::size_t
count_overruled(const std::int8_t* llrs, std::size_t n, const std::uint8_t* bytes)
{
    std::size_t count = 0, i = 0;
    for (; i + lanes <= n; i += lanes) {
        std::uint64_t ones = 0;
        std::memcpy(&ones, bytes + i / 8, lanes / 8);
        const auto received = load_mirrored(llrs + i);
        count += hwy::PopCount((ones & bits_of(received > hn::Zero(d))) |
                               (~ones & bits_of(received < hn::Zero(d))));
    }
    for (; i < n; ++i)
        count += bytes[i / 8] & 0x80 >> i % 8 ? llrs[i] > 0 : llrs[i] < 0;
    return count;
}

} // namespace gr::afec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::ldpc {

HWY_EXPORT(quantise);
HWY_EXPORT(accumulate);
HWY_EXPORT(pack_signs);
HWY_EXPORT(count_overruled);

void quantise(const float* llr, std::size_t n, float gain, std::int8_t* out)
{
    AFEC_DISPATCH(quantise)(llr, n, gain, out);
}

void accumulate(const std::int8_t* llrs, std::size_t n, std::int8_t* sums)
{
    AFEC_DISPATCH(accumulate)(llrs, n, sums);
}

void pack_signs(const std::int8_t* llrs, std::size_t n, std::uint8_t* bytes)
{
    AFEC_DISPATCH(pack_signs)(llrs, n, bytes);
}

std::size_t
count_overruled(const std::int8_t* llrs, std::size_t n, const std::uint8_t* bytes)
{
    return AFEC_DISPATCH(count_overruled)(llrs, n, bytes);
}

} // namespace gr::afec::ldpc
#endif
