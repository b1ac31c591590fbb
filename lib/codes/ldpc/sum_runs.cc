// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/sum_runs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/ldpc/sum_runs.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::ldpc::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

void sum_runs(const std::uint8_t* bytes,
              const std::uint32_t* starts,
              std::size_t count,
              std::uint8_t* sum)
{
    constexpr hn::ScalableTag<std::uint8_t> d;
    constexpr std::size_t lanes = hn::MaxLanes(d), vectors = 6; // kept in registers
    static_assert(run_bytes % (vectors * lanes) == 0);
    for (std::size_t i = 0; i < run_bytes; i += vectors * lanes) {
        hn::Vec<decltype(d)> sums[vectors];
#pragma GCC unroll 6
        for (auto& zeroed : sums)
            zeroed = hn::Zero(d);
        for (std::size_t k = 0; k < count; ++k) {
#pragma GCC unroll 6
            for (std::size_t v = 0; v < vectors; ++v)
                sums[v] ^= hn::LoadU(d, bytes + starts[k] + i + v * lanes);
        }
#pragma GCC unroll 6
        for (std::size_t v = 0; v < vectors; ++v)
            hn::StoreU(sums[v], d, sum + i + v * lanes);
    }
}

} // namespace gr::afec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::ldpc {

AFEC_KERNEL(sum_runs);

} // namespace gr::afec::ldpc
#endif
