// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/syndrome_trellis.h"

#include <algorithm>
#include <new>
#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/block/syndrome_trellis.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::binary::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using lane_tag = hn::CappedTag<float, syndrome_trellis::max_lanes>;
constexpr std::size_t lanes = hn::MaxLanes(lane_tag());

HWY_INLINE std::uint16_t lane_bits(hn::Mask<lane_tag> mask)
{
    std::uint8_t bytes[8] = {};
    hn::StoreMaskBits(lane_tag(), mask, bytes);
    return bytes[0] | bytes[1] << 8;
}

//! Calls `visit` with every state that has no bits outside `mask`.
template <class Visit>
HWY_INLINE void for_each_state(std::uint32_t mask, Visit visit)
{
    std::uint32_t state = 0;
    do {
        visit(state);
        state = (state - mask) & mask;
    } while (state != 0);
}

//! A path costs the sum of |LLR| over the bits where it contradicts the signs. With no
//! negative terms nothing cancels, so LLRs of any mixture of sizes keep their precision.
void advance(const syndrome_trellis::step& step,
             hn::Vec<lane_tag> llr,
             float* metrics,
             std::uint16_t* choices)
{
    const lane_tag d;
    const auto zero_cost = hn::ZeroIfNegative(llr);
    const auto one_cost = hn::ZeroIfNegative(hn::Neg(llr));
    const std::uint32_t column = step.column;
    if (step.opened) {
        for_each_state(step.open, [&](std::uint32_t state) HWY_ATTR {
            const auto metric = hn::Load(d, metrics + state * lanes);
            hn::Store(metric + one_cost, d, metrics + (state ^ column) * lanes);
            hn::Store(metric + zero_cost, d, metrics + state * lanes);
        });
        return;
    }
    for_each_state(step.open & ~(column & -column), [&](std::uint32_t state) HWY_ATTR {
        const std::uint32_t other = state ^ column;
        const auto a = hn::Load(d, metrics + state * lanes);
        const auto b = hn::Load(d, metrics + other * lanes);
        const auto a0 = a + zero_cost, a1 = a + one_cost;
        const auto b0 = b + zero_cost, b1 = b + one_cost;
        hn::Store(hn::Min(a0, b1), d, metrics + state * lanes);
        hn::Store(hn::Min(b0, a1), d, metrics + other * lanes);
        choices[state] = lane_bits(b1 < a0);
        choices[other] = lane_bits(a1 < b0);
    });
}

void decode_lanes(syndrome_trellis& trellis,
                  syndrome_trellis::job* jobs,
                  std::size_t count)
{
    const lane_tag d;
    const std::size_t n = trellis.steps.size();
    HWY_ALIGN float llrs[linear_code::max_length][lanes];
    for (std::size_t position = 0; position < n; ++position)
        hn::Store(hn::Zero(d), d, llrs[position]);
    for (std::size_t lane = 0; lane < count; ++lane) {
        for (std::size_t position = 0; position < n; ++position)
            llrs[position][lane] = jobs[lane].llr[position];
    }
    std::uint16_t signs[linear_code::max_length];
    for (std::size_t position = 0; position < n; ++position) {
        auto llr = hn::Load(d, llrs[position]);
        llr = hn::IfThenElseZero(llr == llr, llr);
        signs[position] = lane_bits(llr > hn::Zero(d));
        const auto limit = hn::Set(d, largest_llr);
        hn::Store(hn::Clamp(llr, hn::Neg(limit), limit), d, llrs[position]);
    }
    for (std::size_t lane = 0; lane < count; ++lane) {
        for (word rest = jobs[lane].known_zero; rest; rest &= rest - 1)
            llrs[n - 1 - lowest_bit(rest)][lane] = -largest_llr * 2 * n;
        jobs[lane].error = 0;
    }

    hn::Store(hn::Zero(d), d, trellis.metrics.get());
    auto* choices = trellis.choices.data();
    for (const auto& step : trellis.steps) {
        advance(step, hn::Load(d, llrs[step.position]), trellis.metrics.get(), choices);
        choices += trellis.states;
    }

    std::uint32_t states[lanes] = {};
    for (std::size_t i = n; i-- > 0;) {
        const auto step = trellis.steps[i];
        choices -= trellis.states;
        std::uint32_t ones = 0;
        for (std::size_t lane = 0; lane < count; ++lane) {
            const std::uint32_t one = step.opened ? (states[lane] & step.opened) != 0
                                                  : choices[states[lane]] >> lane & 1;
            states[lane] ^= step.column & -one;
            ones |= one << lane;
        }
        for (auto wrong = ones ^ signs[step.position]; wrong; wrong &= wrong - 1)
            jobs[__builtin_ctz(wrong)].error |= step.bit;
    }
}

void decode_jobs(syndrome_trellis& trellis,
                 syndrome_trellis::job* jobs,
                 std::size_t count)
{
    for (std::size_t first = 0; first < count; first += lanes)
        decode_lanes(trellis, jobs + first, std::min(lanes, count - first));
}

} // namespace gr::afec::binary::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::binary {

HWY_EXPORT(decode_jobs);

namespace {

//! Adds rows to each other until no two have the same lowest bit or the same highest.
void shorten_spans(std::vector<word>& rows)
{
    for (bool changed = true; changed;) {
        changed = false;
        for (word& a : rows) {
            for (const word& b : rows) {
                const bool same_lowest = lowest_bit(a) == lowest_bit(b);
                const bool same_highest = (a ^ b) < (a & b);
                if (&a != &b && ((same_lowest && a > b) ||
                                 (same_highest && lowest_bit(a) < lowest_bit(b)))) {
                    a ^= b;
                    changed = true;
                }
            }
        }
    }
}

} // namespace

syndrome_trellis::syndrome_trellis(const linear_code& code, std::vector<int> order)
{
    const int n = code.n();
    if (order.empty()) {
        order.resize(n);
        std::iota(order.begin(), order.end(), 0);
    }
    std::vector<word> checks; // bit i stands for step i
    for (const word row : code.check()) {
        word& check = checks.emplace_back();
        for (int i = 0; i < n; ++i)
            check |= word{ (row & place(order[i], n)) != 0 } << i;
    }
    shorten_spans(checks);

    std::vector<std::uint32_t> state_bits(checks.size());
    std::uint32_t open = 0;
    for (int i = 0; i < n; ++i) {
        step next{ order[i], place(order[i], n), open, 0, 0 };
        std::uint32_t closed = 0;
        for (std::size_t c = 0; c < checks.size(); ++c) {
            if (lowest_bit(checks[c]) == i)
                next.opened = state_bits[c] = ~open & (open + 1);
            if (checks[c] >> i & 1)
                next.column |= state_bits[c];
            if (checks[c] >> i == 1)
                closed = state_bits[c];
        }
        states = std::max<std::size_t>(states, 2 * next.opened);
        open = (open | next.opened) & ~closed;
        steps.push_back(next);
    }
    choices.resize(n * states);
    metrics = hwy::AllocateAligned<float>(states * max_lanes);
    if (!metrics)
        throw std::bad_alloc();
}

void syndrome_trellis::decode(job* jobs, std::size_t count)
{
    AFEC_DISPATCH(decode_jobs)(*this, jobs, count);
}

} // namespace gr::afec::binary
#endif
