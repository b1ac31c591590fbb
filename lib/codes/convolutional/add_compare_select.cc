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
using metrics = hn::Vec<metric_tag>;
constexpr metric_tag d;
constexpr int lanes = hn::MaxLanes(d);

constexpr int vectors_for(int memory) { return std::max(1, (1 << memory) / lanes); }

template <class Body, int... Index>
HWY_INLINE void unrolled(const Body& body, std::integer_sequence<int, Index...>)
{
    (body(Index), ...);
}

//! Calls `body` with 0 to `count` - 1: unrolled if `Count` is that number, not if it is
//! 0.
template <int Count, class Body>
HWY_INLINE void repeat(int count, const Body& body)
{
    if constexpr (Count > 0) {
        unrolled(body, std::make_integer_sequence<int, Count>());
    } else {
        for (int i = 0; i < count; ++i)
            body(i);
    }
}

//! Exchanges the lanes whose numbers differ by the bit `distance`.
HWY_INLINE metrics exchange_lanes(metrics v, int distance)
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
//! pattern: the sum of the soft values at which a branch sends a one.
template <int Outputs>
HWY_INLINE void branch_gains(int outputs,
                             const std::int16_t* lane_flips,
                             const std::int32_t* values,
                             const std::uint16_t* places,
                             metrics* gains)
{
    const hn::Repartition<std::int32_t, metric_tag> d32;
    gains[0] = hn::Zero(d);
    repeat<Outputs>(outputs, [&](int i) AFEC_INLINE_LAMBDA {
        const auto value = hn::BitCast(d, hn::Set(d32, values[places[i]]));
        const auto if_clear = value & hn::LoadU(d, lane_flips + i * max_lanes);
        const auto if_set = value ^ if_clear;
        for (int pattern = 0; pattern < 1 << i; ++pattern) {
            gains[pattern + (1 << i)] = gains[pattern] + if_set;
            gains[pattern] += if_clear;
        }
    });
}

//! One step, between the positions that lie `distance` apart.
template <int Vectors>
HWY_INLINE void butterflies(int vectors,
                            int distance,
                            const std::uint8_t* staying,
                            std::size_t crossing,
                            const metrics* gains,
                            metrics* paths)
{
    const auto survivor = [&](int v, metrics own, metrics other) AFEC_INLINE_LAMBDA {
        const std::size_t pattern = staying[v * (lanes / min_lanes)];
        return hn::Max(own + gains[pattern], other + gains[pattern ^ crossing]);
    };
    if (distance < lanes) {
        repeat<Vectors>(vectors, [&](int v) AFEC_INLINE_LAMBDA {
            paths[v] = survivor(v, paths[v], exchange_lanes(paths[v], distance));
        });
        return;
    }
    const int apart = distance / lanes;
    repeat<Vectors / 2>(vectors / 2, [&](int pair) AFEC_INLINE_LAMBDA {
        const int low = pair + (pair & -apart), high = low + apart;
        const metrics a = paths[low], b = paths[high];
        paths[low] = survivor(low, a, b);
        paths[high] = survivor(high, b, a);
    });
}

//! With `Memory` and `Outputs` known, rather than 0, the metrics stay in registers.
template <int Memory, int Outputs>
void run_cycles(const trellis& branches,
                const std::int32_t* values,
                const std::uint16_t* places,
                std::size_t steps,
                const std::int16_t* from,
                std::int16_t* rows)
{
    constexpr int known_vectors = Memory ? vectors_for(Memory) : 0;
    const int memory = Memory ? Memory : branches.memory;
    const int outputs = Outputs ? Outputs : branches.outputs;
    const int vectors = vectors_for(memory);
    const std::uint8_t* const staying = branches.staying.data();
    const std::int16_t* const lane_flips = branches.lane_flips.data();
    const std::size_t crossing = branches.crossing;
    const auto tag_mask = hn::Set(d, (1 << tag_bits(memory)) - 1);

    metrics paths[vectors_for(Memory ? Memory : max_memory)];
    metrics gains[1 << (Outputs ? Outputs : max_outputs)];
    repeat<known_vectors>(vectors, [&](int v) AFEC_INLINE_LAMBDA {
        paths[v] = hn::LoadU(d, from + v * lanes);
    });

    // Each group takes off the metric that position 0 had a group earlier. Waiting for
    // its latest one would lengthen the chain of dependent operations.
    auto drift = hn::AndNot(tag_mask, hn::Set(d, from[0]));
    const auto start_group = [&](int group) AFEC_INLINE_LAMBDA {
        repeat<known_vectors>(vectors, [&](int v) AFEC_INLINE_LAMBDA {
            const auto positions = hn::Iota(d, 0) + hn::Set(d, v * lanes);
            const auto tags =
                hn::ShiftRightSame(positions, tag_shift(memory, group)) & tag_mask;
            paths[v] = hn::AndNot(tag_mask, paths[v]) - (drift - tags);
        });
        drift = hn::Set(d, hn::GetLane(paths[0]));
    };

    for (std::size_t step = 0; step < steps; step += memory) {
        repeat<Memory>(memory, [&](int phase) AFEC_INLINE_LAMBDA {
            if (phase % tag_bits(memory) == 0)
                start_group(phase / tag_bits(memory));
            if (HWY_LIKELY(step + phase < steps)) {
                branch_gains<Outputs>(outputs,
                                      lane_flips + phase * outputs * max_lanes,
                                      values,
                                      places + (step + phase) * outputs,
                                      gains);
                butterflies<known_vectors>(vectors,
                                           1 << (memory - 1 - phase),
                                           staying +
                                               phase * row_length(memory) / min_lanes,
                                           crossing,
                                           gains,
                                           paths);
            }
            if ((phase + 1) % tag_bits(memory) == 0 || phase + 1 == memory) {
                repeat<known_vectors>(vectors, [&](int v) AFEC_INLINE_LAMBDA {
                    hn::Store(paths[v], d, rows + v * lanes);
                });
                rows += row_length(memory);
            }
        });
    }
}

void add_compare_select(const trellis& branches,
                        const std::int32_t* values,
                        const std::uint16_t* places,
                        std::size_t steps,
                        const std::int16_t* from,
                        std::int16_t* rows)
{
    auto run = run_cycles<0, 0>;
#if HWY_TARGET != HWY_EMU128
    if (branches.memory == 6)
        run = branches.outputs == 2 ? run_cycles<6, 2> : run_cycles<6, 0>;
    else if (branches.memory == 8 && branches.outputs <= 3)
        run = branches.outputs == 2 ? run_cycles<8, 2> : run_cycles<8, 3>;
#endif
    run(branches, values, places, steps, from, rows);
}

} // namespace gr::afec::convolutional::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::convolutional {

HWY_EXPORT(add_compare_select);

void add_compare_select(const trellis& branches,
                        const std::int32_t* values,
                        const std::uint16_t* places,
                        std::size_t steps,
                        const std::int16_t* from,
                        std::int16_t* rows)
{
    AFEC_DISPATCH(add_compare_select)(branches, values, places, steps, from, rows);
}

} // namespace gr::afec::convolutional
#endif
