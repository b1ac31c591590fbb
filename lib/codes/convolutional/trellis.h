// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/convolutional/branch_table.h"
#include "codes/convolutional/row_order.h"

namespace gr::afec::convolutional {

// The trellis is worked in place. A step writes its new bit over the oldest bit of a
// state instead of shifting, so the step at `phase` of a cycle of K - 1 steps pairs the
// positions that differ in bit K - 2 - phase. Between cycles a position is the state.
// row_order says in which slot of a row each position lies.
//
// No decision is ever extracted. At the start of a group of steps, the low bits of each
// 16-bit metric are set to a tag: the bits of its position that the group will replace.
// Choosing the larger metric carries the tag along, so at the end of the group it says
// where the survivor came from. A cycle leaves one row, which holds in each slot the
// tags that ended there, each in the place of the bits that it stands for.

//! The steps in a group, and so the bits in a tag. A cycle's last group may be shorter.
//! Longer groups are faster, but leave fewer bits for the metric.
[[gnu::always_inline]] constexpr int tag_bits(int memory, int outputs)
{
    return memory <= 6 && outputs == 2 ? memory : memory == 8 ? 4 : 3;
}

//! The step of a group that brings the metrics back to their level. Position 0's is read
//! as the group starts, and waiting for it would hold up an earlier step.
constexpr int levelling_step = 2;

//! The bits of a position that are replaced by the group in which `phase` lies.
[[gnu::always_inline]] constexpr unsigned replaced_bits(int memory, int group, int phase)
{
    const unsigned left = ((1u << memory) - 1) >> (phase - phase % group);
    return left ^ left >> group;
}

//! The encoder's register on the branch that stays at `position` during `phase`. The
//! other branch into that position differs in the register's oldest bit.
[[gnu::always_inline]] constexpr unsigned
staying_register(int memory, int phase, unsigned position)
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
    int group;           //!< tag_bits()
    //! Within about this many steps the survivors merge, unless the noise is hopeless.
    std::size_t merging_steps;
    std::size_t cycle_llrs; //!< the most in a cycle
    //! The largest soft value with which no metric can overflow.
    int soft_limit;
    int level; //!< of position 0's metric, which leaves room above and below
    //! By phase and vector, the pattern on the first lane's staying branch, not inverted.
    std::vector<std::uint8_t> staying;
    //! By phase and pair, the byte shuffles that take each lane's gain from a pair_gains,
    //! if the first lane's two bits are 0 and if they are 1.
    std::vector<std::int16_t> lane_picks;
    //! By state, the bits sent on the branch into it from a state whose oldest bit is 0.
    std::vector<std::uint8_t> first_patterns;
};

//! Where a run of steps, from the start of a cycle, finds its input and puts its output.
struct stretch {
    const pair_gains* table;
    std::int16_t* metrics; //!< one row, updated in place
    std::int16_t*
        rows; //!< one for each cycle begun; like `metrics`, aligned for any vector
    const float* upcoming; //!< LLRs to prefetch meanwhile, which need not exist

    //! What is left after whole cycles of `steps` steps in all.
    stretch after(const trellis& branches, std::size_t steps) const
    {
        const definition& code = branches.code;
        return { table + steps * pairs_of(code.outputs()),
                 metrics,
                 rows + steps / code.memory * row_length(code.memory),
                 upcoming + steps / code.memory * branches.cycle_llrs };
    }
};

//! The metrics in a vector of the chosen target.
unsigned metric_lanes();

void add_compare_select(const trellis& branches, stretch whole, std::size_t steps);

} // namespace gr::afec::convolutional
