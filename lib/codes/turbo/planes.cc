// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/turbo/planes.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/turbo/planes.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::turbo::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<std::int16_t> d;
constexpr std::size_t lanes = hn::MaxLanes(d);
using vec = hn::Vec<decltype(d)>;

// to[row][lane] = from[source_row[row]][the lane that source_bytes[row][lane] names]
void permute(const permutation& p,
             std::size_t rows,
             const std::int16_t* from,
             std::int16_t* to)
{
    for (std::size_t row = 0; row < rows; ++row) {
        const std::int16_t* source = from + p.source_row[row] * row_width;
        const std::size_t start = row * row_width;
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
        const vec places = hn::ShiftRight<1>(hn::Load(d, &p.source_bytes[start]));
        hn::Store(vec{ _mm512_permutexvar_epi16(places.raw, hn::Load(d, source).raw) },
                  d,
                  to + start);
#else
        // A byte shuffle reaches 16 bytes, so look in each quarter of the row, and choose
        // by bits 4 and 5 of the offset.
        const hn::Repartition<std::int8_t, decltype(d)> d8;
        const vec q0 = hn::LoadDup128(d, source), q1 = hn::LoadDup128(d, source + 8);
        const vec q2 = hn::LoadDup128(d, source + 16),
                  q3 = hn::LoadDup128(d, source + 24);
        for (std::size_t lane = 0; lane < row_width; lane += lanes) {
            const vec offsets = hn::Load(d, &p.source_bytes[start + lane]);
            const auto within = hn::BitCast(d8, offsets) & hn::Set(d8, 15);
            const auto is_odd = hn::BitCast(d8, hn::ShiftLeft<3>(offsets));
            const auto is_late = hn::BitCast(d8, hn::ShiftLeft<2>(offsets));
            const auto either = [&](vec even, vec odd) HWY_ATTR {
                return hn::IfNegativeThenElse(is_odd,
                                              hn::TableLookupBytes(odd, within),
                                              hn::TableLookupBytes(even, within));
            };
            const auto found =
                hn::IfNegativeThenElse(is_late, either(q2, q3), either(q0, q1));
            hn::Store(hn::BitCast(d, found), d, to + start + lane);
        }
#endif
    }
}

//! Takes one encoder through every window, from and to the windows' `states`.
void run_windows(const layout& block,
                 unsigned encoder,
                 row_array<1>& states,
                 codeword& bits)
{
    const std::int16_t* input = &bits[block.start(encoder, stream::systematic)];
    std::int16_t* parity = &bits[block.start(encoder, stream::parity)];
    std::int16_t* extra = &bits[block.start(encoder, stream::extra)];
    const std::size_t end = block.rows * row_width;
    const bool has_extra = block.has_extra;
    const vec one = hn::Set(d, 1);
    for (std::size_t lane = 0; lane < block.windows; lane += lanes) {
        const vec state = hn::Load(d, &states[lane]);
        vec d1 = hn::ShiftRight<2>(state);
        vec d2 = hn::ShiftRight<1>(state) & one;
        vec d3 = state & one;
        for (std::size_t at = lane; at < end; at += row_width) {
            const vec d0 = hn::Load(d, input + at) ^ d2 ^ d3;
            hn::Store(d0 ^ d1 ^ d3, d, parity + at);
            if (has_extra)
                hn::Store(d0 ^ d1 ^ d2 ^ d3, d, extra + at);
            d3 = d2;
            d2 = d1;
            d1 = d0;
        }
        hn::Store(hn::ShiftLeft<2>(d1) | hn::ShiftLeft<1>(d2) | d3, d, &states[lane]);
    }
}

void run_encoder(const layout& block, unsigned encoder, codeword& bits)
{
    // The code is linear: a window ends in the state it would reach from zero, plus what
    // its first state becomes without input. So a trial run tells where each one starts.
    row_array<1> states{};
    run_windows(block, encoder, states, bits);
    unsigned state = 0;
    for (std::size_t window = 0; window < block.windows; ++window) {
        const unsigned from_zero = states[window];
        states[window] = static_cast<std::int16_t>(state);
        for (std::size_t step = 0; step < block.rows % feedback_period; ++step)
            state = next_state(state, 0);
        state ^= from_zero;
    }
    run_windows(block, encoder, states, bits);

    std::int16_t* tail = &bits[layout::tail(encoder)];
    for (unsigned step = 0; step < tail_steps; ++step) {
        const unsigned input = feedback(state);
        *tail++ = static_cast<std::int16_t>(input);
        *tail++ = static_cast<std::int16_t>(parity_bit(state, input));
        state = next_state(state, input);
    }
}

void encode(const layout& block, const plane& message, codeword& bits)
{
    std::int16_t* first = &bits[block.start(0, stream::systematic)];
    std::int16_t* second = &bits[block.start(1, stream::systematic)];
    for (std::size_t at = 0; at < block.rows * row_width; at += lanes) {
        const auto is_one = hn::Load(d, &message[at]) > hn::Zero(d);
        hn::Store(hn::IfThenElseZero(is_one, hn::Set(d, 1)), d, first + at);
    }
    permute(block.into[1], block.rows, first, second);
    run_encoder(block, 0, bits);
    run_encoder(block, 1, bits);
}

std::size_t
count_overruled(const layout& block, const codeword& llrs, const codeword& bits)
{
    vec counts = hn::Zero(d);
    const auto count = [&](std::size_t from, std::size_t to) HWY_ATTR {
        for (std::size_t at = from; at < to; at += lanes) {
            const vec llr = hn::Load(d, &llrs[at]);
            const auto is_zero = hn::Load(d, &bits[at]) == hn::Zero(d);
            counts -= hn::BroadcastSignBit(hn::IfThenElse(is_zero, hn::Neg(llr), llr));
        }
    };
    // The second encoder's inputs were not received a second time.
    count(0, block.start(1, stream::systematic));
    count(block.start(0, stream::parity), block.size());
    return hn::GetLane(hn::SumOfLanes(d, counts));
}

} // namespace gr::afec::turbo::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::turbo {

AFEC_KERNEL(permute);
AFEC_KERNEL(encode);
AFEC_KERNEL(count_overruled);

} // namespace gr::afec::turbo
#endif
