// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/turbo/quantise.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/turbo/quantise.cc"
#include <hwy/foreach_target.h>

#include "codes/round_llrs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::afec::turbo::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> df;
constexpr hn::RebindToSigned<decltype(df)> d32;
constexpr hn::ScalableTag<std::int16_t> d16;

//! Stores the low 16 bits of `convert` of each LLR, and zeros after the last.
template <class F>
HWY_INLINE void narrow(const float* llr, std::size_t n, std::int16_t* out, F convert)
{
    const auto two_vectors = [&](const float* from) HWY_ATTR {
        return hn::ConcatEven(
            d16,
            hn::BitCast(d16, convert(hn::LoadU(df, from + hn::Lanes(df)))),
            hn::BitCast(d16, convert(hn::LoadU(df, from))));
    };
    const std::size_t whole = n - n % 32;
    for (std::size_t i = 0; i < whole; i += hn::Lanes(d16)) {
        // The processor's own prefetcher stops at each page.
        const float* const ahead = llr + std::min(i + 1024, whole - 32);
        __builtin_prefetch(ahead);
        __builtin_prefetch(ahead + 16);
        hn::StoreU(two_vectors(llr + i), d16, out + i);
    }
    if (whole == n)
        return;
    float rest[32] = {};
    std::copy(llr + whole, llr + n, rest);
    for (std::size_t i = 0; i < 32; i += hn::Lanes(d16))
        hn::StoreU(two_vectors(rest + i), d16, out + whole + i);
}

int count_above(const std::int16_t* values, std::size_t n, int bound)
{
    const auto limit = hn::Set(d16, static_cast<std::int16_t>(bound));
    auto counts = hn::Zero(d16);
    for (std::size_t i = 0; i < n; i += hn::Lanes(d16))
        counts -= hn::BroadcastSignBit(limit - hn::LoadU(d16, values + i));
    return hn::GetLane(hn::SumOfLanes(d16, counts));
}

//! Keeps the upper 16 bits of each LLR's size, which sort as the sizes do.
void store_sizes(const float* llr, std::size_t n, std::int16_t* sizes)
{
    narrow(llr, n, sizes, [](auto x) HWY_ATTR {
        const auto size = hn::ShiftRight<16>(hn::BitCast(d32, hn::Abs(x)));
        return hn::IfThenElseZero(size < hn::Set(d32, 0x7f80), size);
    });
}

//! Stores the sizes of evenly spaced runs of the LLRs, or of them all if those runs are
//! mostly erased. Returns how many it stored.
std::size_t sample_sizes(const float* llr, std::size_t n, std::int16_t* sizes)
{
    constexpr std::size_t runs = 48, run = 32, sampled = runs * run;
    if (n > sampled) {
        for (std::size_t i = 0; i < runs; ++i)
            store_sizes(llr + i * n / runs, run, sizes + i * run);
        if (count_above(sizes, sampled, 0) > int(sampled / 2))
            return sampled;
    }
    store_sizes(llr, n, sizes);
    return n;
}

//! Finds the quartile one bit at a time, by counting.
float upper_quartile(const std::int16_t* sizes, std::size_t n)
{
    const int quarter = count_above(sizes, n, 0) / 4;
    std::uint32_t found = 0;
    for (unsigned bit = 0x4000; bit >= 0x10; bit /= 2) {
        if (count_above(sizes, n, (found | bit) - 1) > quarter)
            found |= bit;
    }
    found <<= 16;
    float quartile;
    std::memcpy(&quartile, &found, sizeof quartile);
    return quartile;
}

void quantise(const float* llr, std::size_t n, std::int16_t* out)
{
    const float quartile = upper_quartile(out, sample_sizes(llr, n, out));
    const float scale = typical_llr / std::max(quartile, 1e-36f);
    narrow(llr, n, out, [scale](auto x) HWY_ATTR {
        return afec::HWY_NAMESPACE::round_llrs(x, scale, max_channel_llr);
    });
}

} // namespace gr::afec::turbo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::turbo {

AFEC_KERNEL(quantise);

} // namespace gr::afec::turbo
#endif
