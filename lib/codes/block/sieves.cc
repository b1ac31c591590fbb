// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/sieves.h"

#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/block/sieves.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::binary::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

//! A bit for each of 64 values that is not zero.
template <class T>
HWY_INLINE std::uint64_t nonzero_bits(const std::uint8_t* bytes)
{
    const hn::CappedTag<T, 64> d;
    const hn::Repartition<std::uint8_t, decltype(d)> d8;
    std::uint64_t found = 0;
    for (std::size_t i = 0; i < 64; i += hn::Lanes(d)) {
        std::uint64_t part = 0;
        hn::StoreMaskBits(d,
                          hn::BitCast(d, hn::LoadU(d8, bytes + i * sizeof(T))) !=
                              hn::Zero(d),
                          reinterpret_cast<std::uint8_t*>(&part));
        found |= part << i;
    }
    return found;
}

//! Errors fall at random, so neither loop branches on where they are.
std::size_t find_damaged(const std::uint8_t* syndromes,
                         std::size_t syndrome_bytes,
                         std::size_t count,
                         std::uint16_t* damaged)
{
    std::uint64_t masks[max_sieved_words / 64 + 1];
    std::uint16_t starts[max_sieved_words / 64 + 1];
    std::size_t kept = 0, total = 0;
    for (std::size_t start = 0; start < count; start += 64) {
        auto mask = syndrome_bytes == 1
                        ? nonzero_bits<std::uint8_t>(syndromes + start)
                        : nonzero_bits<std::uint16_t>(syndromes + 2 * start);
        if (count - start < 64)
            mask &= (std::uint64_t{ 1 } << (count - start)) - 1;
        masks[kept] = mask;
        starts[kept] = start;
        kept += mask != 0;
        total += hwy::PopCount(mask);
    }
    // Each pass takes one bit from every mask, and drops the masks that it empties.
    while (kept > 0) {
        const std::size_t left = std::exchange(kept, 0);
        for (std::size_t i = 0; i < left; ++i) {
            const auto mask = masks[i];
            *damaged++ = starts[i] + __builtin_ctzll(mask);
            masks[kept] = mask & (mask - 1);
            starts[kept] = starts[i];
            kept += (mask & (mask - 1)) != 0;
        }
    }
    return total;
}

// A pattern costs the sum of |LLR| over its bits. Let `error` have t bits and cost c. A
// rival has at least d - t other bits, so it costs at least (d - t) c less the shortfalls
// max(c - |LLR|, 0) of all the other bits. Those of `error` itself add up to (t - 1) c,
// so it wins if the shortfalls of the whole word are below (d - 2) c.
bool is_likeliest(const float* llr, int n, int distance, word error)
{
    float cost = 0;
    for (; error; error &= error - 1)
        cost += std::abs(llr[n - 1 - lowest_bit(error)]);
    if (!(cost < largest_llr))
        return false;

    const hn::CappedTag<float, llr_overrun + 1> d;
    const auto limit = hn::Set(d, cost);
    auto shortfall = hn::Zero(d);
    for (int i = 0; i < n; i += hn::Lanes(d)) {
        const auto size = hn::Abs(hn::LoadU(d, llr + i));
        const auto known = hn::IfThenElseZero(size == size, size);
        shortfall += hn::IfThenElseZero(hn::And(hn::FirstN(d, n - i), known < limit),
                                        limit - known);
    }
    // Near ties are left to the trellis: this sum's rounding depends on the target.
    constexpr float margin = 1e-3f;
    return hn::GetLane(hn::SumOfLanes(d, shortfall)) < (distance - 2 - margin) * cost;
}

} // namespace gr::afec::binary::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::binary {

AFEC_KERNEL(find_damaged);
AFEC_KERNEL(is_likeliest);

} // namespace gr::afec::binary
#endif
