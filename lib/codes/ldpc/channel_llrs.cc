// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/channel_llrs.h"

#include "codes/ldpc/layers.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/ldpc/channel_llrs.cc"
#include <hwy/foreach_target.h>

#include "codes/round_llrs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::afec::ldpc::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<std::int8_t> d;
constexpr std::size_t lanes = hn::MaxLanes(d);

// Two replies must be able to overrule the channel.
constexpr int max_channel_llr = 100;
static_assert(max_channel_llr < 2 * max_reply);

// out = -round(gain * steps_per_llr * llr), within +-max_channel_llr
void quantise(const float* llr, std::size_t n, float gain, std::int8_t* out)
{
    const auto whole = [&](const float* from) HWY_ATTR {
        return hn::Zero(d) - afec::HWY_NAMESPACE::round_to_bytes(
                                 from, gain * steps_per_llr, max_channel_llr);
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

} // namespace gr::afec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::ldpc {

AFEC_KERNEL(quantise);
AFEC_KERNEL(accumulate);

} // namespace gr::afec::ldpc
#endif
