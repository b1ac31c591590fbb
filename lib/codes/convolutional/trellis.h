// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/convolutional/definition.h"

#include <algorithm>

namespace gr::afec::convolutional {

// The trellis is worked in place. A step writes its new bit over the oldest bit of a
// state instead of shifting, so the step at `phase` of a cycle of K - 1 steps pairs the
// positions that differ in bit K - 2 - phase. Between cycles a position is the state.
//
// No decision is ever extracted. At the start of a group of steps, the low bits of each
// 16-bit metric are set to a tag: the bits of its position that the group will replace.
// Choosing the larger metric carries the tag along, so at the end of the group it says
// where the survivor came from. A cycle leaves one row, which holds for each position the
// tags that ended there, each in the place of the bits that it stands for.

//! The steps in a group, and so the bits in a tag. A cycle's last group may be shorter.
[[gnu::always_inline]] constexpr int tag_bits(int memory) { return memory == 8 ? 4 : 3; }

//! The bits of a position that are replaced by the group in which `phase` lies.
[[gnu::always_inline]] constexpr unsigned replaced_bits(int memory, int phase)
{
    const unsigned left = ((1u << memory) - 1) >> (phase - phase % tag_bits(memory));
    return left ^ left >> tag_bits(memory);
}

//! With a second group that is the last, and within min_lanes positions, one byte shuffle
//! follows both groups' tags. The row then holds the state that each survivor came from.
constexpr bool rows_hold_states(int memory) { return memory <= 6; }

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

//! The metrics in the narrowest and the widest vector.
constexpr std::size_t min_lanes = 8, max_lanes = 32;

//! The positions in a row. Those of a small code repeat to fill any vector.
constexpr std::size_t row_length(int memory)
{
    return std::max(std::size_t{ 1 } << memory, max_lanes);
}

//! A code's branches, laid out for add_compare_select().
struct trellis {
    explicit trellis(const definition& code);

    definition code;
    //! The largest soft value with which no metric can overflow.
    int soft_limit;
    //! By phase and position / min_lanes, the pattern on the staying branch, not
    //! inverted.
    std::vector<std::uint8_t> staying;
    //! By phase, output and lane, all ones where the bit sent differs from that
    //! pattern's.
    std::vector<std::int16_t> lane_flips;
    //! By state, the bits sent on the branch into it from a state whose oldest bit is 0.
    std::vector<std::uint8_t> first_patterns;
};

//! Soft values as quantise() makes them. Output i of step t has the value
//! `values[places[t * outputs + i]]`.
struct received_steps {
    const std::int32_t* values;
    const std::uint16_t* places;
    std::size_t steps;
};

//! Updates a row of `metrics` from the start of a cycle, and fills one of `rows` for each
//! cycle begun. Both must be aligned for any vector.
void add_compare_select(const trellis& branches,
                        received_steps received,
                        std::int16_t* metrics,
                        std::int16_t* rows);

} // namespace gr::afec::convolutional
