// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/trellis.h"

#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/convolutional/add_compare_select.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

#define AFEC_INLINE_LAMBDA HWY_ATTR __attribute__((always_inline))

HWY_BEFORE_NAMESPACE();
namespace gr::afec::convolutional::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using metric_tag = hn::ScalableTag<std::int16_t>;
using vector = hn::Vec<metric_tag>;
constexpr metric_tag d;
constexpr int lanes = hn::MaxLanes(d);

constexpr int vectors_for(int memory) { return std::max(1, (1 << memory) / lanes); }

//! Any code, with its patterns read from tables.
struct any_code {
    static constexpr int known_memory = 0, known_outputs = 0, known_vectors = 0;

    explicit any_code(const trellis& branches)
        : memory(branches.code.memory),
          outputs(branches.code.outputs()),
          crossing(branches.code.pattern(1 << memory)),
          table(branches.staying.data())
    {
    }

    HWY_INLINE std::size_t staying(int phase, std::size_t v) const
    {
        return (table + phase * row_length(memory) / min_lanes)[v * (lanes / min_lanes)];
    }

    const int memory, outputs;
    const std::size_t crossing;
    const std::uint8_t* const table;
};

//! A code that the compiler knows, so that it can keep a whole step in registers. It
//! runs whole cycles only.
template <int Memory, unsigned... Polynomials>
struct known_code {
    static constexpr int memory = Memory, outputs = sizeof...(Polynomials);
    static constexpr int known_memory = memory, known_outputs = outputs;
    static constexpr int known_vectors = vectors_for(memory);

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
        return pattern(staying_register(memory, phase, v * lanes));
    }

    static constexpr std::size_t crossing = pattern(1 << memory);
};

template <class Body, int... Index>
HWY_INLINE void unrolled(const Body& body, std::integer_sequence<int, Index...>)
{
    (body(Index), ...);
}

//! Calls `body` with 0 to `count` - 1: unrolled if `Count` is that number, not if it is
//! 0.
template <int Count, class Index, class Body>
HWY_INLINE void repeat(Index count, const Body& body)
{
    if constexpr (Count > 0) {
        unrolled(body, std::make_integer_sequence<int, Count>());
    } else {
        for (Index i = 0; i < count; ++i)
            body(i);
    }
}

//! Exchanges the lanes whose numbers differ by the bit `distance`.
HWY_INLINE vector exchange_lanes(vector v, int distance)
{
    if (lanes > 8 && distance >= 8) {
        const hn::Repartition<std::int32_t, metric_tag> d32;
        const auto order = hn::Iota(d32, 0) ^ hn::Set(d32, distance / 2);
        return hn::BitCast(
            d, hn::TableLookupLanes(hn::BitCast(d32, v), hn::IndicesFromVec(d32, order)));
    }
    const hn::Repartition<std::uint8_t, metric_tag> d8;
    const auto order = (hn::Iota(d8, 0) & hn::Set(d8, 15)) ^ hn::Set(d8, 2 * distance);
    return hn::BitCast(d, hn::TableLookupBytes(hn::BitCast(d8, v), order));
}

//! Sets `gains[pattern]` to what a vector of branches gains if its first lane has that
//! pattern: `gains[0]` as given, plus the soft values at which a branch sends a one.
template <class Code>
HWY_INLINE void branch_gains(const Code& code,
                             const std::int16_t* lane_flips,
                             const std::int32_t* values,
                             const std::uint16_t* places,
                             vector* gains)
{
    const hn::Repartition<std::int32_t, metric_tag> d32;
    repeat<Code::known_outputs>(code.outputs, [&](int i) AFEC_INLINE_LAMBDA {
        const auto value = hn::BitCast(d, hn::Set(d32, values[places[i]]));
        const auto if_clear = value & hn::LoadU(d, lane_flips + i * max_lanes);
        const auto if_set = value ^ if_clear;
        for (int pattern = 0; pattern < 1 << i; ++pattern) {
            gains[pattern + (1 << i)] = gains[pattern] + if_set;
            gains[pattern] += if_clear;
        }
    });
}

//! Stops the compiler from regrouping the sum that made `v` with a sum that uses it. That
//! would put more additions in the chain from one step to the next, which sets the speed.
HWY_INLINE vector summed(vector v)
{
#if HWY_ARCH_X86 && HWY_TARGET != HWY_EMU128
    asm("" : "+v"(v.raw));
#endif
    return v;
}

//! One step. Both branches into a position come from it and from its partner.
template <class Code>
HWY_INLINE void
butterflies(const Code& code, int phase, const vector* gains, vector* paths)
{
    using index = std::size_t;
    const index vectors = vectors_for(code.memory);
    const int distance = 1 << (code.memory - 1 - phase);
    const auto survivor =
        [&](index pattern, vector own, vector other) AFEC_INLINE_LAMBDA {
            return hn::Max(own + summed(gains[pattern]),
                           other + summed(gains[pattern ^ code.crossing]));
        };
    if (distance < lanes) {
        repeat<Code::known_vectors>(vectors, [&](index v) AFEC_INLINE_LAMBDA {
            paths[v] = survivor(
                code.staying(phase, v), paths[v], exchange_lanes(paths[v], distance));
        });
        return;
    }

    const index apart = distance / lanes;
    const auto pair_vectors = [&](index difference) AFEC_INLINE_LAMBDA {
        repeat<Code::known_vectors / 2>(vectors / 2, [&](index pair) AFEC_INLINE_LAMBDA {
            const index low = pair + (pair & -apart), high = low + apart;
            const index pattern = code.staying(phase, low);
            const vector a = paths[low], b = paths[high];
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

//! The `path` in vector `v`, tagged for the group that starts at `phase`.
HWY_INLINE vector tagged(vector path, int v, int memory, int phase)
{
    const unsigned replaced = replaced_bits(memory, phase);
    const auto positions = hn::Iota(d, 0) | hn::Set(d, v * lanes);
    const auto tags =
        hn::ShiftRightSame(positions & hn::Set(d, replaced), __builtin_ctz(replaced));
    return hn::OrAnd(tags, path, hn::Set(d, -(1 << tag_bits(memory))));
}

//! Moves the tags of the group that ends with `phase` into `row`, and sets the next ones.
template <class Code>
HWY_INLINE void end_group(const Code& code, int phase, vector* paths, std::int16_t* row)
{
    const int memory = code.memory;
    const unsigned replaced = replaced_bits(memory, phase);
    const int next_phase = (phase + 1) % memory;
    repeat<Code::known_vectors>(vectors_for(memory), [&](int v) AFEC_INLINE_LAMBDA {
        const auto tags =
            hn::ShiftLeftSame(paths[v], __builtin_ctz(replaced)) & hn::Set(d, replaced);
        auto earlier =
            phase < tag_bits(memory) ? hn::Zero(d) : hn::Load(d, row + v * lanes);
        if (rows_hold_states(memory) && phase >= tag_bits(memory)) {
            const auto origin =
                (hn::Iota(d, 0) & hn::Set(d, (min_lanes - 1) & ~replaced)) | tags;
            earlier = hn::TableLookupBytes(
                earlier, origin * hn::Set(d, 0x202) + hn::Set(d, 0x100));
        }
        hn::Store(earlier | tags, d, row + v * lanes);
        paths[v] = tagged(paths[v], v, memory, next_phase);
    });
}

template <class Code>
void run_cycles(const trellis& branches,
                received_steps received,
                std::int16_t* metrics,
                std::int16_t* rows)
{
    const Code code(branches);
    const int memory = code.memory;
    const std::int16_t* const lane_flips = branches.lane_flips.data();

    vector paths[vectors_for(Code::known_memory ? Code::known_memory : max_memory)];
    vector gains[1 << (Code::known_outputs ? Code::known_outputs : max_outputs)];
    repeat<Code::known_vectors>(vectors_for(memory), [&](int v) AFEC_INLINE_LAMBDA {
        paths[v] = tagged(hn::Load(d, metrics + v * lanes), v, memory, 0);
    });

    // Each group takes off the metric that position 0, whose tag is 0, had a group
    // earlier. Waiting for its latest one would lengthen the chain of dependent
    // operations.
    std::int16_t drift = hn::GetLane(paths[0]);

    for (std::size_t step = 0; step < received.steps; step += memory) {
        repeat<Code::known_memory>(memory, [&](int phase) AFEC_INLINE_LAMBDA {
            if (Code::known_memory || step + phase < received.steps) {
                gains[0] = hn::Zero(d);
                if (phase % tag_bits(memory) == 0) {
                    gains[0] = hn::Set(d, -drift);
                    drift = hn::GetLane(paths[0]) - drift;
                }
                branch_gains(code,
                             lane_flips + phase * code.outputs * max_lanes,
                             received.values,
                             received.places + (step + phase) * code.outputs,
                             gains);
                butterflies(code, phase, gains, paths);
            }
            if ((phase + 1) % tag_bits(memory) == 0 || phase + 1 == memory)
                end_group(code, phase, paths, rows);
        });
        rows += row_length(memory);
    }

    repeat<Code::known_vectors>(vectors_for(memory), [&](int v) AFEC_INLINE_LAMBDA {
        hn::Store(paths[v], d, metrics + v * lanes);
    });
}

template <class... Known>
auto kernel_for([[maybe_unused]] const definition& code)
{
    auto kernel = run_cycles<any_code>;
#if HWY_TARGET != HWY_EMU128
    ((kernel = Known::is(code) ? run_cycles<Known> : kernel), ...);
#endif
    return kernel;
}

void add_compare_select(const trellis& branches,
                        received_steps received,
                        std::int16_t* metrics,
                        std::int16_t* rows)
{
    const auto kernel = kernel_for<known_code<6, 0x6d, 0x4f>,
                                   known_code<6, 0x4f, 0x6d>,
                                   known_code<6, 0117, 0127, 0155, 0171>,
                                   known_code<8, 0x1af, 0x11d>,
                                   known_code<8, 0x1ed, 0x19b, 0x127>>(branches.code);
    const definition& code = branches.code;
    const std::size_t cycles = received.steps / code.memory, whole = cycles * code.memory;
    kernel(branches, { received.values, received.places, whole }, metrics, rows);
    if (whole < received.steps) {
        received.places += whole * code.outputs();
        received.steps -= whole;
        run_cycles<any_code>(
            branches, received, metrics, rows + cycles * row_length(code.memory));
    }
}

} // namespace gr::afec::convolutional::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::convolutional {

HWY_EXPORT(add_compare_select);

void add_compare_select(const trellis& branches,
                        received_steps received,
                        std::int16_t* metrics,
                        std::int16_t* rows)
{
    AFEC_DISPATCH(add_compare_select)(branches, received, metrics, rows);
}

} // namespace gr::afec::convolutional
#endif
