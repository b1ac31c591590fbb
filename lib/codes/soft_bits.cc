// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/soft_bits.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/soft_bits.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

//! Highway's masks put the first lane in the lowest bit; our bytes put it in the highest.
inline std::uint64_t mirror_bytes(std::uint64_t x)
{
    x = (x & 0x5555555555555555) << 1 | (x >> 1 & 0x5555555555555555);
    x = (x & 0x3333333333333333) << 2 | (x >> 2 & 0x3333333333333333);
    return (x & 0x0f0f0f0f0f0f0f0f) << 4 | (x >> 4 & 0x0f0f0f0f0f0f0f0f);
}

void harden(const float* llr, std::size_t n, std::uint8_t* bytes)
{
    const hn::ScalableTag<float> d;
    std::size_t i = 0;
    for (; i + 8 <= n; i += 8) {
        std::uint64_t signs = 0;
        for (std::size_t bit = 0; bit < 64; bit += hn::Lanes(d)) {
            std::uint8_t mask[8] = {};
            hn::StoreMaskBits(d, hn::LoadU(d, llr + 8 * i + bit) > hn::Zero(d), mask);
            signs |= std::uint64_t(mask[0] | mask[1] << 8) << bit;
        }
        signs = mirror_bytes(signs);
        std::memcpy(bytes + i, &signs, 8);
    }
    for (; i < n; ++i) {
        unsigned byte = 0;
        for (std::size_t bit = 0; bit < 8; ++bit)
            byte = byte << 1 | (llr[8 * i + bit] > 0);
        bytes[i] = static_cast<std::uint8_t>(byte);
    }
}

void soften(const std::uint8_t* bytes, std::size_t n, float* llr)
{
    const hn::CappedTag<float, 8> d;
    const hn::RebindToUnsigned<decltype(d)> du;
    static constexpr std::uint32_t places[8] = { 128, 64, 32, 16, 8, 4, 2, 1 };
    for (std::size_t i = 0; i < n; ++i) {
        for (std::size_t bit = 0; bit < 8; bit += hn::Lanes(d)) {
            const auto set =
                hn::TestBit(hn::Set(du, bytes[i]), hn::LoadU(du, places + bit));
            hn::StoreU(
                hn::IfThenElse(hn::RebindMask(d, set), hn::Set(d, 1), hn::Set(d, -1)),
                d,
                llr + 8 * i + bit);
        }
    }
}

std::uint64_t bit_distance(const std::uint8_t* a, const std::uint8_t* b, std::size_t n)
{
    const hn::ScalableTag<std::uint8_t> d;
    const hn::Repartition<std::uint64_t, decltype(d)> d64;
    auto sums = hn::Zero(d64);
    std::size_t i = 0;
    for (; i + hn::Lanes(d) <= n; i += hn::Lanes(d))
        sums +=
            hn::SumsOf8(hn::PopulationCount(hn::LoadU(d, a + i) ^ hn::LoadU(d, b + i)));
    std::uint64_t distance = hn::GetLane(hn::SumOfLanes(d64, sums));
    for (; i < n; ++i)
        distance += hwy::PopCount(a[i] ^ b[i]);
    return distance;
}

} // namespace gr::afec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec {

AFEC_KERNEL(harden);
AFEC_KERNEL(soften);
AFEC_KERNEL(bit_distance);

} // namespace gr::afec
#endif
