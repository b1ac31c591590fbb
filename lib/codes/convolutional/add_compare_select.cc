// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/trellis.h"

#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/convolutional/add_compare_select.cc"
#include <hwy/foreach_target.h>

#include "codes/convolutional/step-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::afec::convolutional::HWY_NAMESPACE {

//! The positions in the first vector of a row, which are alike for any code and step.
constexpr auto first_positions = [] {
    std::array<std::int16_t, lanes> positions{};
    for (int lane = 0; lane < lanes; ++lane)
        positions[lane] = row_order(1, lanes, 0).position_in(lane);
    return positions;
}();

// Sets the pointers of vector `v` for the group that starts at `phase`:
//
//     path = (path without its low bits) | (the position's bits that the group replaces)
template <class Code>
HWY_INLINE vector with_pointers(const Code& code, int phase, int v, vector path)
{
    const unsigned replaced = replaced_bits(code.memory, code.group, phase);
    const row_order order(code.memory, lanes, phase - 1);
    const auto positions =
        hn::LoadU(d, first_positions.data()) ^ hn::Set(d, order.position_in(v * lanes));
    const auto pointers =
        hn::ShiftRightSame(positions & hn::Set(d, replaced), __builtin_ctz(replaced));
    return hn::OrAnd(pointers, path, hn::Set(d, -(1 << code.group)));
}

// Saves the pointers of vector `v` for the group that started at `phase`, and sets the
// next ones. The first group leaves rubbish in the bits above its own.
//
//     row |= pointer, shifted back to the bits that the group replaced
template <class Code>
HWY_INLINE void
end_group(const Code& code, int phase, int v, vector& path, std::int16_t* row)
{
    const unsigned replaced = replaced_bits(code.memory, code.group, phase);
    auto pointers = hn::ShiftLeftSame(path, __builtin_ctz(replaced));
    if (phase > 0)
        pointers =
            hn::OrAnd(hn::Load(d, row + v * lanes), pointers, hn::Set(d, replaced));
    hn::Store(pointers, d, row + v * lanes);
    path = with_pointers(
        code, phase + code.group < code.memory ? phase + code.group : 0, v, path);
}

//! The steps of one group, with their branch metrics, for one segment.
template <class Code>
class group_branches
{
public:
    // Half of an odd soft value reaches into the pointers, alike on every path. One step
    // takes that off, as it normalises: its branch metrics are all lowered by `excess`.
    HWY_INLINE
    group_branches(const Code& code, const pair_metrics* table, int steps, int excess)
        : d_code(code), d_table(table), d_steps(steps)
    {
        int halves = 0;
        for (int pair = 0; pair < steps * code.pairs; ++pair) {
            halves ^= table[pair].by_bits[0];
            asm("" : "+r"(halves)); // or GCC makes slow vector code of this
        }
        d_offset = hn::Set(d, -excess - (halves & 1 << (code.group - 1)));
    }

    HWY_INLINE void
    find(const std::int16_t* lane_shuffles, int step, vector* branch_metrics) const
    {
        const int pair = step * d_code.pairs;
        find_branch_metrics(
            d_code, lane_shuffles + 2 * pair * lanes, d_table + pair, branch_metrics);
        if (step == std::min(normalising_step, d_steps - 1)) {
            for (int pattern = 0; pattern < 1 << d_code.outputs; ++pattern)
                branch_metrics[pattern] =
                    not_regrouped(branch_metrics[pattern] + d_offset);
        }
    }

private:
    const Code& d_code;
    const pair_metrics* d_table;
    int d_steps;
    vector d_offset;
};

//! A group of a code that is too large for the registers, a set at a time.
template <class Code>
HWY_INLINE void run_sets(const Code& code,
                         const any_code& patterns,
                         int phase,
                         const vector (*branch_metrics)[Code::most_patterns],
                         vector* paths,
                         std::int16_t* row)
{
    const unsigned replaced = replaced_bits(code.memory, code.group, phase);
    const int stride = std::max(1u, (replaced & -replaced) / lanes);
    for (int set = 0; set < Code::most_vectors / code.set; ++set) {
        const int first = (set & -stride) * code.set + (set & (stride - 1));
        vector* const own = paths + first;
        repeat(code.group, [&](int step) AFEC_INLINE_LAMBDA {
            if (const int now = phase + step; now < code.memory)
                butterflies(code,
                            now,
                            branch_metrics[step],
                            own,
                            stride,
                            patterns.straight(now, first));
        });
        repeat(code.set, [&](int i) AFEC_INLINE_LAMBDA {
            end_group(code, phase, first + i * stride, own[i * stride], row);
        });
    }
}

// Runs `steps` steps on each of several segments at once. A known code runs whole cycles
// only. For each segment:
//
//     for each cycle:
//         for each group of the cycle:
//             for each step of the group:
//                 find_branch_metrics(), butterflies()
//             end_group()
template <class Code, class... Segments>
void run_segments(const trellis& branches, std::size_t steps, Segments... segments)
{
    constexpr known<sizeof...(Segments)> parts{};
    const segment part[] = { segments... };
    const Code code(branches);
    const any_code patterns(branches);
    const std::int16_t* const lane_shuffles = branches.lane_shuffles.data();
    constexpr bool in_sets = Code::is_known && Code::most_vectors > vectors_for(8);

    vector paths[parts][Code::most_vectors];
    const auto each_vector = [&](const auto& body) AFEC_INLINE_LAMBDA {
        repeat(parts, [&](int t) AFEC_INLINE_LAMBDA {
            const auto in_part = [&](int v) AFEC_INLINE_LAMBDA { body(t, v); };
            if constexpr (in_sets)
                repeat(Code::most_vectors, in_part);
            else
                repeat(code.set, in_part);
        });
    };
    each_vector([&](int t, int v) AFEC_INLINE_LAMBDA {
        paths[t][v] = with_pointers(code, 0, v, hn::Load(d, part[t].metrics + v * lanes));
    });

    const int normal_metric = branches.normal_metric;
    const std::size_t cycle_llrs = branches.cycle_llrs;
    for (std::size_t at = 0, row = 0, llr = 0; at < steps;
         at += code.memory, row += row_length(code.memory), llr += cycle_llrs) {
        (__builtin_prefetch(segments.upcoming + llr, 0, 2), ...);
        const int cycle =
            Code::is_known ? code.memory : std::min<std::size_t>(code.memory, steps - at);
        repeat(code.groups, [&](int group) AFEC_INLINE_LAMBDA {
            const int phase = group * code.group;
            const int length = std::max(0, std::min<int>(cycle - phase, code.group));
            const auto* const shuffles = lane_shuffles + 2 * phase * code.pairs * lanes;
            int t = 0;
            const group_branches<Code> source[] = {
                { code,
                  segments.table + (at + phase) * code.pairs,
                  length,
                  hn::GetLane(paths[t++][0]) - normal_metric }...
            };

            if constexpr (in_sets) {
                vector branch_metrics[code.group][Code::most_patterns];
                for (int step = 0; step < length; ++step)
                    source[0].find(shuffles, step, branch_metrics[step]);
                run_sets(
                    code, patterns, phase, branch_metrics, paths[0], part[0].rows + row);
            } else {
                repeat(code.group, [&](int step) AFEC_INLINE_LAMBDA {
                    repeat(parts, [&](int t) AFEC_INLINE_LAMBDA {
                        if (step >= length)
                            return;
                        vector branch_metrics[Code::most_patterns];
                        source[t].find(shuffles, step, branch_metrics);
                        butterflies(code, phase + step, branch_metrics, paths[t]);
                    });
                });
                each_vector([&](int t, int v) AFEC_INLINE_LAMBDA {
                    end_group(code, phase, v, paths[t][v], part[t].rows + row);
                });
            }
        });
    }

    each_vector([&](int t, int v) AFEC_INLINE_LAMBDA {
        hn::Store(paths[t][v], d, part[t].metrics + v * lanes);
    });
}

//! Whether two rows of metrics differ only by a constant.
template <std::size_t States>
bool agree(const std::array<std::int16_t, States>& one, const std::int16_t* other)
{
    int differences = 0;
    for (std::size_t i = 0; i < States; ++i)
        differences |= (one[i] - one[0]) ^ (other[i] - other[0]);
    return differences == 0;
}

//! A step of a few vectors waits on the one before, and leaves the processor half idle.
//! So the steps are cut into segments that run together. All but the first start from
//! equal metrics, and warm up on the end of the segment before:
//!
//!     segment 0   [ warm-up | share           ]
//!     segment 1                     [ warm-up | share           ]
//!     segment 2                                       [ warm-up | share           ]
//!
//! If a segment's metrics after its warm-up agree with those at the end of the one
//! before, it has made the very choices that one would have. If not, its work is dropped.
//! Returns the number of steps done.
template <class Code, std::size_t... Part>
std::size_t run_side_by_side(const trellis& branches,
                             segment whole,
                             std::size_t steps,
                             std::index_sequence<Part...>)
{
    constexpr std::size_t parts = sizeof...(Part);
    using row = std::array<std::int16_t, 1 << Code::memory>;
    const std::size_t warm_up = branches.merge_steps / Code::memory * Code::memory;
    std::size_t done = 0;
    while (steps - done >= (parts + 2) * warm_up) {
        const std::size_t share =
            (steps - done - warm_up) / (parts * Code::memory) * Code::memory;
        HWY_ALIGN std::array<row, parts - 1> guessed{};
        segment part[] = { whole.after(branches, done + Part * share)... };
        for (std::size_t t = 1; t < parts; ++t)
            part[t].metrics = guessed[t - 1].data();

        run_segments<Code>(branches, warm_up, part[Part]...);
        const auto at_starts = guessed;
        run_segments<Code>(branches, share, part[Part].after(branches, warm_up)...);
        done += warm_up + share;

        for (std::size_t t = 0; t + 1 < parts && agree(at_starts[t], whole.metrics);
             ++t) {
            std::copy(guessed[t].begin(), guessed[t].end(), whole.metrics);
            done += share;
        }
    }
    return done;
}

//! Runs the whole cycles if this is the code. Returns the number of steps done.
template <class Code>
std::size_t run_if_known(const trellis& branches, segment whole, std::size_t steps)
{
    if (!Code::is(branches.code))
        return 0;
    steps -= steps % Code::memory;
    std::size_t done = 0;
    if constexpr (Code::most_vectors <= 4) {
        constexpr std::size_t parts = Code::most_vectors == 2 ? 3 : 2;
        done = run_side_by_side<Code>(
            branches, whole, steps, std::make_index_sequence<parts>());
    }
    run_segments<Code>(branches, steps - done, whole.after(branches, done));
    return steps;
}

unsigned metric_lanes() { return lanes; }

void add_compare_select(const trellis& branches, segment whole, std::size_t steps)
{
    std::size_t done = 0;
#if HWY_TARGET != HWY_EMU128
    // To give another code a fast build, list its memory and polynomials here.
    for (const auto run :
         { run_if_known<known_code<6, 0x6d, 0x4f>>,
           run_if_known<known_code<6, 0x4f, 0x6d>>,
           run_if_known<known_code<6, 0117, 0127, 0155, 0171>>,
           run_if_known<known_code<8, 0x1af, 0x11d>>,
           run_if_known<known_code<8, 0x1ed, 0x19b, 0x127>>,
           run_if_known<known_code<14, 042631, 047245, 056507, 073363, 077267, 064537>> })
        done += run(branches, whole, steps);
#endif
    const auto run_rest = branches.code.outputs() == 2
                              ? run_segments<any_two_output_code, segment>
                              : run_segments<any_code, segment>;
    if (done < steps)
        run_rest(branches, steps - done, whole.after(branches, done));
}

} // namespace gr::afec::convolutional::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::convolutional {

AFEC_KERNEL(metric_lanes);
AFEC_KERNEL(add_compare_select);

} // namespace gr::afec::convolutional
#endif
