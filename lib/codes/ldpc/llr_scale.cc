// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/llr_scale.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/ldpc/llr_scale.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::ldpc::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// The sum, in 255ths of a bit, of  1 - H(1 / (1 + e^x))  for x = gain * |llr| rounded to
// a half. H is the binary entropy. `n` is a multiple of 16.
int information(const float* llr, std::size_t n, float gain, const std::uint8_t* table)
{
    const hn::ScalableTag<float> df;
    const hn::RebindToSigned<decltype(df)> d32;
    const auto entries = hn::LoadDup128(hn::ScalableTag<std::uint8_t>(), table);
    auto sums = hn::Zero(d32);
    for (std::size_t i = 0; i < n; i += hn::Lanes(df)) {
        const auto halves = hn::Abs(hn::LoadU(df, llr + i)) * hn::Set(df, 2 * gain);
        const auto index =
            hn::IfThenElseZero(halves > hn::Zero(df), hn::Min(halves, hn::Set(df, 15)));
        // The upper bytes of each lane look up entry 0, which is 0.
        sums += hn::TableLookupBytes(entries, hn::NearestInt(index));
    }
    return hn::GetLane(hn::SumOfLanes(d32, sums));
}

} // namespace gr::afec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::ldpc {

HWY_EXPORT(information);

namespace {

alignas(16) const auto information_table = [] {
    std::array<std::uint8_t, 16> table;
    for (int halves = 0; halves < 15; ++halves) {
        const double p = 1 / (1 + std::exp(halves / 2.0));
        table[halves] =
            std::lround(255 * (1 + p * std::log2(p) + (1 - p) * std::log2(1 - p)));
    }
    table[15] = 255;
    return table;
}();

//! Some of a block's LLRs, or all of a short one's.
class llr_sample
{
public:
    llr_sample(const float* llr, std::size_t n)
        : d_count(std::min({ n, 512 + n / 64, most }))
    {
        // Steps of the golden ratio favour no bit of a symbol, whatever the modulation.
        for (std::uint32_t i = 0; i < d_count; ++i)
            d_llrs[i] =
                llr[d_count == n ? i : std::uint64_t{ i * 2654435769u } * n >> 32];
        std::fill_n(&d_llrs[d_count], 16, 0.0f);
    }

    //! Whether the LLRs, times `gain`, claim to carry `bits` of information each.
    bool claims(double bits, float gain) const
    {
        const std::size_t padded = (d_count + 15) / 16 * 16;
        return AFEC_DISPATCH(information)(
                   d_llrs, padded, gain, information_table.data()) >=
               255 * d_count * bits;
    }

private:
    static constexpr std::size_t most = 2048;
    std::size_t d_count;
    float d_llrs[most + 16];
};

//! The information in each sent bit at which about half of all blocks decode: the rate,
//! and a gap to capacity that is fitted to measurements.
double information_needed(std::size_t sent_bits, std::size_t message_bits)
{
    const double rate = std::min(double(message_bits) / sent_bits, 0.97);
    const double gap = std::min(0.16 + 2 / std::sqrt(message_bits), 0.5);
    return rate + rate * (1 - rate) * gap;
}

//! The least gain at which the sample claims `bits`, to within 3%.
float gain_for(const llr_sample& sample, double bits)
{
    // A float's bits rise with its logarithm. The search spans 2^-64 to 2^64.
    const auto as_float = [](std::uint32_t pattern) {
        float value;
        std::memcpy(&value, &pattern, sizeof value);
        return value;
    };
    std::uint32_t enough = (127 + 64) << 23;
    for (std::uint32_t step = 64 << 23; step >= 1 << 18; step /= 2) {
        if (sample.claims(bits, as_float(enough - step)))
            enough -= step;
    }
    return as_float(enough);
}

} // namespace

llr_gains choose_gains(const float* llr, std::size_t sent_bits, std::size_t message_bits)
{
    const llr_sample sample(llr, sent_bits);
    const float fitted = gain_for(sample, information_needed(sent_bits, message_bits));
    // Too much gain costs less than too little, so the fit is rounded up.
    const float safe = 1.05f * fitted;
    if (fitted > 1.1f)
        return { safe, 0 };
    if (fitted > 0.8f)
        return { 1, 0 };
    return fitted > 0.2f ? llr_gains{ 1, safe } : llr_gains{ safe, 1 };
}

} // namespace gr::afec::ldpc
#endif
