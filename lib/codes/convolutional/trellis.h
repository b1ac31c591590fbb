// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/convolutional/branch_table.h"
#include "codes/convolutional/row_order.h"
#include "codes/simd.h"

namespace gr::afec::convolutional {

// The trellis is scheduled in place. A step writes its new bit over the oldest bit of a
// state's number instead of shifting, so a butterfly's two results go back where its two
// inputs were. Where a state's path metric is kept is its position. After a cycle of
// K - 1 steps, each position is again the state. With K = 4, from the state a b c (a is
// the oldest) and with the message bits x, y and z:
//
//     phase   position before   after    state after   butterflies join positions
//       0          a b c        x b c       b c x      0-4  1-5  2-6  3-7
//       1          x b c        x y c       c x y      0-2  1-3  4-6  5-7
//       2          x y c        x y z       x y z      0-1  2-3  4-5  6-7
//
// In a butterfly, the straight branches keep their position and the cross branches change
// it. A branch's pattern is the bits that it sends.
//
// No decision bit is ever extracted. A cycle is cut into groups of steps, and within a
// group the survivors are kept by register exchange, in the low bits of the metrics:
//
//      15                    group   group - 1       0
//     [     path metric           |     pointer       ]
//
// As a group starts, each pointer is set to the bits of its own position that the group
// will replace. Selecting the larger metric carries the pointer along, so at the end of
// the group it says where the survivor came from. A cycle leaves one row for traceback,
// which holds each group's pointers in the place of the bits that they stand for.

//! The steps in a group, and so the bits in a pointer. A cycle's last group may be
//! shorter. Longer groups are faster, but leave fewer bits for the metric.
[[gnu::always_inline]] constexpr int group_steps(int memory, int outputs)
{
    return memory <= 6 && outputs == 2 ? memory : memory == 8 ? 4 : 3;
}

//! The step of a group that normalises the path metrics. Position 0's is read
//! as the group starts, and waiting for it would hold up an earlier step.
constexpr int normalising_step = 2;

//! The bits of a position that are replaced by the group in which `phase` lies.
[[gnu::always_inline]] constexpr unsigned replaced_bits(int memory, int group, int phase)
{
    const unsigned left = ((1u << memory) - 1) >> (phase - phase % group);
    return left ^ left >> group;
}

//! The encoder's register on the straight branch into `position` during `phase`. The
//! cross branch into that position differs in the register's oldest bit.
[[gnu::always_inline]] constexpr unsigned
straight_register(int memory, int phase, unsigned position)
{
    const unsigned states = 1u << memory;
    const unsigned rotated = position % states << phase;
    const unsigned state = (rotated | rotated >> memory) % states;
    return state << 1 | state >> (memory - 1);
}

//! A code's branches, laid out for add_compare_select().
struct trellis {
    explicit trellis(const definition& code);

    row_order order(int phase) const { return { code.memory, lanes, phase }; }

    definition code;
    unsigned lanes;      //!< metric_lanes()
    slot_finder slot_of; //!< between cycles
    int group;           //!< group_steps()
    //! Within about this many steps the survivors merge, unless the noise is hopeless.
    std::size_t merge_steps;
    std::size_t cycle_llrs; //!< the most in a cycle
    //! The largest soft value with which no metric can overflow.
    int soft_limit;
    int normal_metric; //!< what position 0 is normalised to, with room above and below
    //! By phase and vector, the pattern on the first lane's straight branch, not
    //! inverted.
    std::vector<std::uint8_t> straight;
    //! By phase and pair, the byte shuffles that take each lane's metric from a
    //! pair_metrics, if the first lane's two bits are 0 and if they are 1.
    std::vector<std::int16_t> lane_shuffles;
    //! By state, the bits sent on the branch into it from a state whose oldest bit is 0.
    std::vector<std::uint8_t> first_patterns;
};

//! Where a run of steps, from the start of a cycle, finds its input and puts its output.
struct segment {
    const pair_metrics* table;
    std::int16_t* metrics; //!< one row, updated in place
    std::int16_t*
        rows; //!< one for each cycle begun; like `metrics`, aligned for any vector
    const float* upcoming; //!< LLRs to prefetch meanwhile, which need not exist

    //! What is left after whole cycles of `steps` steps in all.
    segment after(const trellis& branches, std::size_t steps) const
    {
        const definition& code = branches.code;
        return { table + steps * pairs_of(code.outputs()),
                 metrics,
                 rows + steps / code.memory * row_length(code.memory),
                 upcoming + steps / code.memory * branches.cycle_llrs };
    }
};

//! The metrics in a vector of the chosen target.
extern const kernel<unsigned()> metric_lanes;

extern const kernel<void(const trellis& branches, segment whole, std::size_t steps)>
    add_compare_select;

} // namespace gr::afec::convolutional
