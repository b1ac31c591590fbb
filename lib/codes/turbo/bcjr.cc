// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/turbo/bcjr.h"

#include "codes/turbo/quantise.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/turbo/bcjr.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

// Metrics stay in registers only if the loops over them are unrolled.
#define AFEC_EACH_STATE(s)                                                               \
    _Pragma("GCC unroll 8") for (unsigned s = 0; s < state_count; ++s)

HWY_BEFORE_NAMESPACE();
namespace gr::afec::turbo::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<std::int16_t> d;
constexpr std::size_t lanes = hn::MaxLanes(d);
using vec = hn::Vec<decltype(d)>;

// Why 16 bits never overflow: any state reaches any other in three steps, so the metrics
// lie within 3 * max_branch of state 0's, which is reset to zero every few rows.
constexpr int max_extrinsic = 1023;
constexpr int max_branch = 3 * max_channel_llr + max_extrinsic;
constexpr std::size_t rows_per_reset = 4;
constexpr std::int16_t impossible = -3 * max_branch;
static_assert((2 * 3 + rows_per_reset + 2) * max_branch <= INT16_MAX);

//! Make one with braces: on aarch64, GCC gives an implicit constructor the wrong target.
struct metrics {
    vec of[state_count];
};

HWY_INLINE metrics load(const std::int16_t* from, std::size_t stride = row_width)
{
    metrics m{};
    AFEC_EACH_STATE(s)
    m.of[s] = hn::LoadU(d, from + s * stride);
    return m;
}

HWY_INLINE void store(const metrics& m, std::int16_t* to, std::size_t stride = row_width)
{
    AFEC_EACH_STATE(s)
    hn::StoreU(m.of[s], d, to + s * stride);
}

HWY_INLINE void reset(metrics& m)
{
    const vec base = m.of[0];
    AFEC_EACH_STATE(s)
    m.of[s] -= base;
}

//! Keeps backward metrics that have just been reset. Writing them takes longer than
//! finding them, so state 0's zeros are left out.
HWY_INLINE void keep(const metrics& m, std::size_t row, pass_planes& planes)
{
    AFEC_EACH_STATE(s)
    if (s > 0)
        hn::Store(
            m.of[s], d, &planes.backward[(row * (state_count - 1) + s - 1) * lanes]);
}

HWY_INLINE metrics kept(std::size_t row, const pass_planes& planes)
{
    metrics m{};
    AFEC_EACH_STATE(s)
    m.of[s] =
        s == 0 ? hn::Zero(d)
               : hn::Load(d, &planes.backward[(row * (state_count - 1) + s - 1) * lanes]);
    return m;
}

//! One step's LLRs. A branch's metric is the sum of those whose bit it sets.
template <bool has_extra>
struct step {
    vec input, parity, extra;

    HWY_INLINE vec branch(unsigned state, unsigned bit) const
    {
        vec sum = bit ? input : hn::Zero(d);
        if (parity_bit(state, bit))
            sum += parity;
        if (has_extra && extra_bit(state, bit))
            sum += extra;
        return sum;
    }

    HWY_INLINE metrics backward(const metrics& after) const
    {
        metrics before{};
        AFEC_EACH_STATE(s)
        before.of[s] = hn::Max(after.of[next_state(s, 0)] + branch(s, 0),
                               after.of[next_state(s, 1)] + branch(s, 1));
        return before;
    }

    //! For each next state, the metric of the one path that enters it with input `bit`.
    HWY_INLINE metrics extend(const metrics& before, unsigned bit) const
    {
        metrics after{};
        AFEC_EACH_STATE(s)
        after.of[next_state(s, bit)] = before.of[s] + branch(s, bit);
        return after;
    }
};

HWY_INLINE metrics better(const metrics& a, const metrics& b)
{
    metrics m{};
    AFEC_EACH_STATE(s)
    m.of[s] = hn::Max(a.of[s], b.of[s]);
    return m;
}

HWY_INLINE vec best_path(const metrics& forward, const metrics& backward)
{
    const auto pair = [&](unsigned s) HWY_ATTR {
        return hn::Max(forward.of[s] + backward.of[s],
                       forward.of[s + 4] + backward.of[s + 4]);
    };
    return hn::Max(hn::Max(pair(0), pair(1)), hn::Max(pair(2), pair(3)));
}

//! The metric of the tail that leads from `state` to zero.
std::int16_t tail_metric(unsigned state, const std::int16_t* llrs)
{
    int sum = 0;
    for (unsigned i = 0; i < tail_steps; ++i) {
        const unsigned input = feedback(state);
        sum +=
            (input ? llrs[2 * i] : 0) + (parity_bit(state, input) ? llrs[2 * i + 1] : 0);
        state = next_state(state, input);
    }
    return static_cast<std::int16_t>(sum);
}

template <bool has_extra>
int run_pass(const layout& block,
             unsigned encoder,
             const codeword& llrs,
             std::int16_t trust,
             window_memory& memory,
             pass_planes& planes)
{
    const std::size_t rows = block.rows, run_in = block.run_in, windows = block.windows;
    const std::int16_t* systematic = &llrs[block.start(encoder, stream::systematic)];
    const std::int16_t* parity = &llrs[block.start(encoder, stream::parity)];
    const std::int16_t* extra = &llrs[block.start(encoder, stream::extra)];
    const auto step_at = [&](std::size_t row, std::size_t lane) HWY_ATTR {
        const std::size_t at = row * row_width + lane;
        return step<has_extra>{ hn::Load(d, &planes.prior[at]),
                                hn::Load(d, parity + at),
                                has_extra ? hn::Load(d, extra + at) : hn::Zero(d) };
    };

    // 1. Find the metrics at each edge between windows; window w lies between edges w and
    //    w + 1. The outermost two are known.
    constexpr std::size_t edge_stride = 2 * row_width;
    row_array<2 * state_count> forward_edges, backward_edges;
    forward_edges.fill(0);
    backward_edges.fill(0);
    for (std::size_t lane = 0; lane < windows; lane += lanes) {
        metrics forward = load(&memory.forward[lane]);
        metrics backward = load(&memory.backward[lane]);
        for (std::size_t left = run_in; left-- > 0;) {
            const auto ahead = step_at(rows - 1 - left, lane);
            forward = better(ahead.extend(forward, 0), ahead.extend(forward, 1));
            backward = step_at(left, lane).backward(backward);
            if (left % rows_per_reset == 0) {
                reset(forward);
                reset(backward);
            }
        }
        store(forward, &forward_edges[lane + 1], edge_stride);
        store(backward, &backward_edges[lane], edge_stride);
    }
    for (unsigned s = 0; s < state_count; ++s) {
        forward_edges[s * edge_stride] = s == 0 ? 0 : impossible;
        backward_edges[s * edge_stride + windows] =
            tail_metric(s, &llrs[layout::tail(encoder)]);
    }

    vec weakest = hn::Set(d, INT16_MAX);
    for (std::size_t lane = 0; lane < windows; lane += lanes) {
        // 2. Go backward through the windows, keeping every metric.
        metrics m = load(&backward_edges[lane + 1], edge_stride);
        for (std::size_t row = rows; row-- > 0;) {
            reset(m);
            if (row + 1 == run_in)
                store(m, &memory.backward[lane]);
            keep(m, row, planes);
            m = step_at(row, lane).backward(m);
        }

        // 3. Go forward, comparing the best paths with a one and with a zero.
        m = load(&forward_edges[lane], edge_stride);
        vec least = weakest;
        const float* upcoming = planes.upcoming;
        const float* const upcoming_end = planes.upcoming_end;
        for (std::size_t row = 0; row < rows; ++row) {
            if (upcoming < upcoming_end) {
                for (int line = 0; line < 3; ++line, upcoming += 16)
                    __builtin_prefetch(upcoming, 0, 2);
            }
            if (row % rows_per_reset == 0 || row + run_in == rows)
                reset(m);
            if (row + run_in == rows)
                store(m, &memory.forward[lane]);
            const auto here = step_at(row, lane);
            const metrics zero = here.extend(m, 0), one = here.extend(m, 1);
            const metrics rest = kept(row, planes);
            const vec posterior = best_path(one, rest) - best_path(zero, rest);
            m = better(zero, one);

            const vec extrinsic =
                hn::Clamp(hn::MulFixedPoint15(posterior - here.input, hn::Set(d, trust)),
                          hn::Set(d, -max_extrinsic),
                          hn::Set(d, max_extrinsic));
            const std::size_t at = row * row_width + lane;
            hn::Store(posterior, d, &planes.posterior[at]);
            hn::Store(extrinsic + hn::Load(d, systematic + at), d, &planes.onward[at]);
            least = hn::Min(least, hn::Abs(posterior));
        }
        planes.upcoming = upcoming;
        weakest = hn::IfThenElse(
            hn::FirstN(d, std::min(windows - lane, lanes)), least, weakest);
    }
    return hn::GetLane(hn::MinOfLanes(d, weakest));
}

int bcjr(const layout& block,
         unsigned encoder,
         const codeword& llrs,
         std::int16_t trust,
         window_memory& memory,
         pass_planes& planes)
{
    const auto pass = block.has_extra ? run_pass<true> : run_pass<false>;
    return pass(block, encoder, llrs, trust, memory, planes);
}

} // namespace gr::afec::turbo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::turbo {

AFEC_KERNEL(bcjr);

} // namespace gr::afec::turbo
#endif
