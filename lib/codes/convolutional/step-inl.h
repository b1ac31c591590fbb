// SPDX-License-Identifier: GPL-3.0-or-later
// One step of the trellis, compiled for each vector target.

#include "codes/convolutional/trellis.h"

#include <cstring>
#include <utility>

#if defined(AFEC_CONVOLUTIONAL_STEP_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef AFEC_CONVOLUTIONAL_STEP_INL_H
#undef AFEC_CONVOLUTIONAL_STEP_INL_H
#else
#define AFEC_CONVOLUTIONAL_STEP_INL_H
#endif

#include <hwy/highway.h>

#define AFEC_INLINE_LAMBDA HWY_ATTR __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace gr::afec::convolutional::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using metric_tag = hn::ScalableTag<std::int16_t>;
using vector = hn::Vec<metric_tag>;
constexpr metric_tag d;
constexpr int lanes = hn::MaxLanes(d);

constexpr int vectors_for(int memory) { return std::max(2, (1 << memory) / lanes); }

//! A count that the compiler knows, so that repeat() can unroll a loop over it.
template <int Count>
using known = std::integral_constant<int, Count>;

template <class Body, int... Index>
HWY_INLINE void repeat(std::integer_sequence<int, Index...>, const Body& body)
{
    (body(Index), ...);
}

template <int Count, class Body>
HWY_INLINE void repeat(known<Count>, const Body& body)
{
    repeat(std::make_integer_sequence<int, Count>(), body);
}

//! Calls `body` with 0 to `count` - 1.
template <class Body>
HWY_INLINE void repeat(std::size_t count, const Body& body)
{
    for (std::size_t i = 0; i < count; ++i)
        body(i);
}

//! Any code, with its patterns read from tables.
struct any_code {
    static constexpr bool is_known = false;
    static constexpr int most_vectors = vectors_for(max_memory);
    static constexpr int most_patterns = 1 << max_outputs;

    explicit any_code(const trellis& branches)
        : memory(branches.code.memory),
          outputs(branches.code.outputs()),
          pairs(pairs_of(outputs)),
          group(branches.group),
          groups((memory + group - 1) / group),
          set(vectors_for(memory)),
          half_set(set / 2),
          crossing(branches.code.pattern(1 << memory)),
          table(branches.staying.data())
    {
    }

    //! The pattern on the staying branch of vector `v`'s first lane.
    HWY_INLINE std::size_t staying(int phase, std::size_t v) const
    {
        return (table + phase * row_length(memory) / lanes)[v];
    }

    const int memory, outputs, pairs, group, groups;
    const int set, half_set;    //!< the vectors that are worked together
    const std::size_t crossing; //!< how the other branch's pattern differs
    const std::uint8_t* const table;
};

//! Most codes have two outputs, and their gains need no loops.
struct any_two_output_code : any_code {
    using any_code::any_code;
    static constexpr int outputs = 2, most_patterns = 4;
    static constexpr known<1> pairs{};
};

//! A code that the compiler knows, so that it can keep a set in registers through a
//! group. That is all of a small code's vectors, or as many as a group's steps combine.
template <int Memory, unsigned... Polynomials>
struct known_code {
    static constexpr bool is_known = true;
    static constexpr int memory = Memory, outputs = sizeof...(Polynomials);
    static constexpr int most_vectors = vectors_for(memory), most_patterns = 1 << outputs;
    static constexpr known<pairs_of(outputs)> pairs{};
    static constexpr known<tag_bits(memory, outputs)> group{};
    static constexpr known<(memory + group - 1) / group> groups{};
    static constexpr known<(memory <= 8 ? most_vectors : 1 << group)> set{};
    static constexpr known<set / 2> half_set{};

    explicit known_code(const trellis&) {}

    static bool is(const definition& code)
    {
        const auto own = { Polynomials... };
        return code.memory == memory && std::equal(own.begin(),
                                                   own.end(),
                                                   code.polynomials.begin(),
                                                   code.polynomials.end());
    }

    HWY_INLINE static constexpr std::size_t pattern(unsigned shift_register)
    {
        unsigned bits = 0, i = 0;
        ((bits |= __builtin_parity(shift_register & Polynomials) << i++), ...);
        return bits;
    }

    HWY_INLINE static std::size_t staying(int phase, int v)
    {
        const unsigned position = row_order(memory, lanes, phase).position_in(v * lanes);
        return pattern(staying_register(memory, phase, position));
    }

    static constexpr std::size_t crossing = pattern(1 << memory);
};

//! Exchanges the lanes whose numbers differ by the bits `change`: even, or below 8.
HWY_INLINE vector exchange_lanes(vector v, int change)
{
    if (lanes > 8 && change >= 8) {
        const hn::Repartition<std::int32_t, metric_tag> d32;
        const auto order = hn::Iota(d32, 0) ^ hn::Set(d32, change / 2);
        return hn::BitCast(
            d, hn::TableLookupLanes(hn::BitCast(d32, v), hn::IndicesFromVec(d32, order)));
    }
    const hn::Repartition<std::uint8_t, metric_tag> d8;
    const auto order = (hn::Iota(d8, 0) & hn::Set(d8, 15)) ^ hn::Set(d8, 2 * change);
    return hn::BitCast(d, hn::TableLookupBytes(hn::BitCast(d8, v), order));
}

//! Stops the compiler from regrouping the sum that made `v` with a sum that uses it. That
//! would put more additions in the chain from one step to the next.
HWY_INLINE vector summed(vector v)
{
#if HWY_ARCH_X86 && HWY_TARGET != HWY_EMU128
    asm("" : "+v"(v.raw));
#endif
    return v;
}

//! Sets `gains[pattern]` to what a vector of branches gains if its first lane has that
//! pattern. Opposite patterns have opposite gains, which halves the work.
template <class Code>
HWY_INLINE void branch_gains(const Code& code,
                             const std::int16_t* lane_picks,
                             const pair_gains* table,
                             vector* gains)
{
    gains[0] = hn::Zero(d);
    repeat(code.pairs, [&](int pair) AFEC_INLINE_LAMBDA {
        std::int64_t four;
        std::memcpy(&four, table + pair, sizeof(four));
        const auto choices =
            hn::BitCast(d, hn::Set(hn::ScalableTag<std::int64_t>(), four));
        const auto* const picks = lane_picks + 2 * pair * lanes;
        const auto if_clear = hn::TableLookupBytes(choices, hn::LoadU(d, picks));
        const auto if_set = hn::TableLookupBytes(choices, hn::LoadU(d, picks + lanes));

        const int before = 1 << 2 * pair;
        const int after = 1 << std::min(2 * pair + 2, +code.outputs);
        for (int pattern = after / 2 - 1; pattern >= 0; --pattern) {
            const auto part = pattern < before ? if_clear : if_set;
            gains[pattern] = summed(gains[pattern & (before - 1)] + part);
            gains[after - 1 - pattern] = hn::Zero(d) - gains[pattern];
        }
    });
}

//! One step of a set whose vectors are `stride` apart, and whose first vector has the
//! pattern `first`. Both branches into a position come from it and from its partner.
template <class Code>
HWY_INLINE void butterflies(const Code& code,
                            int phase,
                            const vector* gains,
                            vector* paths,
                            std::size_t stride = 1,
                            std::size_t first = 0)
{
    using index = std::size_t;
    const auto survivor =
        [&](index pattern, vector own, vector other) AFEC_INLINE_LAMBDA {
            return hn::Max(own + gains[first ^ pattern],
                           other + gains[first ^ pattern ^ code.crossing]);
        };

    const row_order order(code.memory, lanes, phase);
    const int change = order.twist() ^ row_order(code.memory, lanes, phase - 1).twist();
    const index apart = order.apart();
    const auto pair_vectors = [&](index difference) AFEC_INLINE_LAMBDA {
        repeat(code.half_set, [&](index i) AFEC_INLINE_LAMBDA {
            const index low = i * stride + (i * stride & -apart), high = low + apart;
            const index pattern = code.staying(phase, low);
            const vector a = paths[low];
            const vector b = change ? exchange_lanes(paths[high], change) : paths[high];
            const vector new_low = survivor(pattern, a, b);
            paths[high] = survivor(pattern ^ difference, b, a);
            paths[low] = new_low;
        });
    };
    // In a good code, partners' patterns do not differ, and they can share their gains.
    if (const index difference = code.staying(phase, apart))
        pair_vectors(difference);
    else
        pair_vectors(0);
}

} // namespace gr::afec::convolutional::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
