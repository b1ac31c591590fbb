// SPDX-License-Identifier: GPL-3.0-or-later
// One step of the trellis, compiled for each vector target.

#include "codes/convolutional/trellis.h"

#include <cstring>
#include <utility>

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

// The kernels take a code as one of the three classes below. The same source is a set of
// loops for any_code, and unrolls completely for known_code.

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
          cross(branches.code.pattern(1 << memory)),
          table(branches.straight.data())
    {
    }

    //! The pattern on the straight branch of vector `v`'s first lane.
    HWY_INLINE std::size_t straight(int phase, std::size_t v) const
    {
        return (table + phase * row_length(memory) / lanes)[v];
    }

    const int memory, outputs, pairs, group, groups;
    const int set, half_set; //!< the vectors that are worked together
    const std::size_t cross; //!< how the cross branch's pattern differs
    const std::uint8_t* const table;
};

//! Most codes have two outputs, and their branch metrics need no loops.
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
    static constexpr known<group_steps(memory, outputs)> group{};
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

    HWY_INLINE static std::size_t straight(int phase, int v)
    {
        const unsigned position = row_order(memory, lanes, phase).position_in(v * lanes);
        return pattern(straight_register(memory, phase, position));
    }

    static constexpr std::size_t cross = pattern(1 << memory);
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
HWY_INLINE vector not_regrouped(vector v)
{
#if HWY_ARCH_X86 && HWY_TARGET != HWY_EMU128
    asm("" : "+v"(v.raw));
#endif
    return v;
}

// The code is linear, so the pattern in any lane is that of the first lane, p, changed by
// bits that depend only on the lane and the phase. For each p:
//
//     branch_metrics[p][lane] = sum over pairs j of
//                               table[j].by_bits[pair j of (p ^ pattern of the lane)]
//
// `lane_shuffles` does the look-up. Opposite patterns have opposite metrics, which halves
// the work.
template <class Code>
HWY_INLINE void find_branch_metrics(const Code& code,
                                    const std::int16_t* lane_shuffles,
                                    const pair_metrics* table,
                                    vector* branch_metrics)
{
    branch_metrics[0] = hn::Zero(d);
    repeat(code.pairs, [&](int pair) AFEC_INLINE_LAMBDA {
        std::int64_t four;
        std::memcpy(&four, table + pair, sizeof(four));
        const auto choices =
            hn::BitCast(d, hn::Set(hn::ScalableTag<std::int64_t>(), four));
        const auto* const shuffles = lane_shuffles + 2 * pair * lanes;
        const auto if_clear = hn::TableLookupBytes(choices, hn::LoadU(d, shuffles));
        const auto if_set = hn::TableLookupBytes(choices, hn::LoadU(d, shuffles + lanes));

        const int before = 1 << 2 * pair;
        const int after = 1 << std::min(2 * pair + 2, +code.outputs);
        for (int pattern = after / 2 - 1; pattern >= 0; --pattern) {
            const auto part = pattern < before ? if_clear : if_set;
            branch_metrics[pattern] =
                not_regrouped(branch_metrics[pattern & (before - 1)] + part);
            branch_metrics[after - 1 - pattern] = hn::Zero(d) - branch_metrics[pattern];
        }
    });
}

// Add-compare-select. For each position i, and its partner j in this phase:
//
//     path[i] = max(path[i] + metric of the straight branch into i,
//                   path[j] + metric of the cross branch into i)
//
// It does one set, whose vectors are `stride` apart, and whose first vector has the
// pattern `first`.
template <class Code>
HWY_INLINE void butterflies(const Code& code,
                            int phase,
                            const vector* branch_metrics,
                            vector* paths,
                            std::size_t stride = 1,
                            std::size_t first = 0)
{
    using index = std::size_t;
    const auto survivor =
        [&](index pattern, vector own, vector other) AFEC_INLINE_LAMBDA {
            return hn::Max(own + branch_metrics[first ^ pattern],
                           other + branch_metrics[first ^ pattern ^ code.cross]);
        };

    const row_order order(code.memory, lanes, phase);
    const int change =
        order.lane_xor() ^ row_order(code.memory, lanes, phase - 1).lane_xor();
    const index apart = order.vector_distance();
    const auto pair_vectors = [&](index difference) AFEC_INLINE_LAMBDA {
        repeat(code.half_set, [&](index i) AFEC_INLINE_LAMBDA {
            const index low = i * stride + (i * stride & -apart), high = low + apart;
            const index pattern = code.straight(phase, low);
            const vector a = paths[low];
            const vector b = change ? exchange_lanes(paths[high], change) : paths[high];
            const vector new_low = survivor(pattern, a, b);
            paths[high] = survivor(pattern ^ difference, b, a);
            paths[low] = new_low;
        });
    };
    // In a good code, partners' patterns do not differ, and they can share their branch
    // metrics.
    if (const index difference = code.straight(phase, apart))
        pair_vectors(difference);
    else
        pair_vectors(0);
}

} // namespace gr::afec::convolutional::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
