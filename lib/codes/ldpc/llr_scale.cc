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

// True LLRs of a block near its threshold suffice between these gains.
constexpr float highest_true_gain = 1.1f, lowest_true_gain = 0.8f;

//! True LLRs that suffice at this gain have about half a dB to spare.
constexpr float ample_gain = 0.9f;

//! LLRs that suffice even at this gain are more likely scaled than true.
constexpr float implausible_gain = 0.2f;

//! The information in each sent bit at which about half of all blocks decode: the rate,
//! and a gap to capacity that is fitted to measurements.
double information_needed(std::size_t sent_bits, std::size_t message_bits)
{
    const double rate = std::min(double(message_bits) / sent_bits, 0.97);
    const double gap = std::min(0.16 + 2 / std::sqrt(message_bits), 0.5);
    return rate + rate * (1 - rate) * gap;
}

float from_bits(std::uint32_t pattern)
{
    float value;
    std::memcpy(&value, &pattern, sizeof value);
    return value;
}

} // namespace

llr_scale::llr_scale(const float* llr, std::size_t sent_bits, std::size_t message_bits)
    : d_count(std::min(512 + sent_bits / 64, max_samples)),
      d_needed_bits(information_needed(sent_bits, message_bits))
{
    if (sent_bits <= d_count) {
        d_count = sent_bits;
        std::copy_n(llr, sent_bits, d_samples);
    } else {
        // Steps of the golden ratio favour no bit of a symbol, whatever the modulation.
        for (std::uint32_t i = 0; i < d_count; ++i)
            d_samples[i] = llr[std::uint64_t{ i * 2654435769u } * sent_bits >> 32];
    }
    std::fill_n(d_samples + d_count, 16, 0.0f);
    d_seems_weak = !suffices(highest_true_gain);
}

bool llr_scale::suffices(float gain) const
{
    const std::size_t padded = (d_count + 15) / 16 * 16;
    const int claimed =
        AFEC_DISPATCH(information)(d_samples, padded, gain, information_table.data());
    return claimed >= 255 * d_count * d_needed_bits;
}

// A binary search from 2^-64 to 2^64, to within 3%: a float's bits rise with its
// logarithm. Too much gain costs less than too little, so the result is raised by 5%.
float llr_scale::fitted_gain() const
{
    std::uint32_t enough = (127 + 64) << 23;
    for (std::uint32_t step = 64 << 23; step >= 1 << 18; step /= 2) {
        if (suffices(from_bits(enough - step)))
            enough -= step;
    }
    return 1.05f * from_bits(enough);
}

signal_margin llr_scale::margin() const
{
    if (d_seems_weak)
        return signal_margin::none;
    return suffices(ample_gain) ? signal_margin::ample : signal_margin::small;
}

float llr_scale::first_gain() const
{
    return d_seems_weak || suffices(implausible_gain) ? fitted_gain() : 1;
}

std::optional<float> llr_scale::second_gain() const
{
    if (!suffices(lowest_true_gain))
        return std::nullopt;
    return suffices(implausible_gain) ? 1 : fitted_gain();
}

} // namespace gr::afec::ldpc
#endif
