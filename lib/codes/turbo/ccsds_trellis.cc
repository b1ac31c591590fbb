// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/turbo/ccsds_trellis.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/turbo/ccsds_trellis.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

// Metrics stay in registers only if the loops over them are unrolled.
#define AFEC_EACH_STATE(s)                                                               \
    _Pragma("GCC unroll 16") for (unsigned s = 0; s < state_count; ++s)

HWY_BEFORE_NAMESPACE();
namespace gr::afec::turbo::ccsds::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<std::int16_t> d;
using vec = hn::Vec<decltype(d)>;

constexpr std::int16_t max_extrinsic = 1023;
constexpr std::int16_t trust = 0.75 * 32768; //!< max-log overstates its extrinsic LLRs

// With gain(branch) the sum of the LLRs of the outputs that it sets,
//
//     backward[from] = max over its two branches of  gain + backward[to]
//     forward[to]    = max over its two branches of  forward[from] + gain
//     posterior      = max over branches with input 1 of  forward + gain + backward
//                    - the same for input 0
//
// State 0's metric is taken off all at each step, and sums saturate.
void run_pass(constituent& decoder, std::int16_t* work)
{
    constexpr std::size_t lanes = hn::MaxLanes(d);
    const std::size_t rows = decoder.posterior.size() / windows;
    vec llrs[outputs], metrics[state_count], next[state_count];
    const auto load_row = [&](std::size_t at) HWY_ATTR {
        for (unsigned i = 0; i < outputs; ++i)
            llrs[i] = hn::LoadU(d, &decoder.llrs[i][at]);
    };
    const auto plus_gain = [&](vec metric, unsigned shift_register) HWY_ATTR
        __attribute__((always_inline)) {
            vec gain = hn::Zero(d);
#pragma GCC unroll 4
            for (unsigned i = 0; i < outputs; ++i) {
                if (output_bit(i, shift_register))
                    gain += llrs[i];
            }
            return hn::SaturatedAdd(metric, gain);
        };

    // A window's edges are read before its neighbour writes them, whatever the lanes.
    std::int16_t entering[state_count][windows];
    AFEC_EACH_STATE(s)
    std::copy_n(decoder.forward[s], windows, entering[s]);

    for (std::size_t lane = 0; lane < windows; lane += lanes) {
        AFEC_EACH_STATE(s)
        metrics[s] = hn::LoadU(d, &decoder.backward[s][lane + 1]);
        for (std::size_t row = rows; row-- > 0;) {
            load_row(row * windows + lane);
            AFEC_EACH_STATE(s)
            {
                hn::StoreU(metrics[s], d, work + (row * state_count + s) * lanes);
                next[s] =
                    hn::Max(plus_gain(metrics[s >> 1], s),
                            plus_gain(metrics[(state_count | s) >> 1], state_count | s));
            }
            AFEC_EACH_STATE(s)
            metrics[s] = hn::SaturatedSub(next[s], next[0]);
        }
        AFEC_EACH_STATE(s)
        {
            hn::StoreU(metrics[s], d, &decoder.backward[s][lane]);
            metrics[s] = hn::LoadU(d, &entering[s][lane]);
        }

        for (std::size_t row = 0; row < rows; ++row) {
            const std::size_t at = row * windows + lane;
            load_row(at);
            vec best[2] = { hn::Set(d, INT16_MIN), hn::Set(d, INT16_MIN) };
            AFEC_EACH_STATE(s)
            {
                const vec rest = hn::LoadU(d, work + (row * state_count + s) * lanes);
                const vec even = plus_gain(metrics[2 * s % state_count], 2 * s);
                const vec odd = plus_gain(metrics[2 * s % state_count + 1], 2 * s + 1);
                const unsigned input = output_bit(0, 2 * s);
                best[input] = hn::Max(best[input], hn::SaturatedAdd(even, rest));
                best[!input] = hn::Max(best[!input], hn::SaturatedAdd(odd, rest));
                next[s] = hn::Max(even, odd);
            }
            AFEC_EACH_STATE(s)
            metrics[s] = hn::SaturatedSub(next[s], next[0]);

            const vec posterior = hn::SaturatedSub(best[1], best[0]);
            const vec extrinsic = hn::MulFixedPoint15(
                hn::SaturatedSub(posterior, llrs[0]), hn::Set(d, trust));
            hn::StoreU(posterior, d, &decoder.posterior[at]);
            hn::StoreU(hn::Clamp(extrinsic,
                                 hn::Set(d, -max_extrinsic),
                                 hn::Set(d, max_extrinsic)),
                       d,
                       &decoder.extrinsic[at]);
        }
        AFEC_EACH_STATE(s)
        hn::StoreU(metrics[s], d, &decoder.forward[s][lane + 1]);
    }
}

} // namespace gr::afec::turbo::ccsds::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::turbo::ccsds {

AFEC_KERNEL(run_pass);

void start_block(constituent& decoder)
{
    constexpr std::int16_t impossible = INT16_MIN / 2;
    for (unsigned s = 0; s < state_count; ++s) {
        std::fill_n(decoder.forward[s], windows + 1, 0);
        std::fill_n(decoder.backward[s], windows + 1, 0);
        decoder.forward[s][0] = decoder.backward[s][windows] = s == 0 ? 0 : impossible;
    }
    std::fill(decoder.extrinsic.begin(), decoder.extrinsic.end(), 0);
}

} // namespace gr::afec::turbo::ccsds
#endif
