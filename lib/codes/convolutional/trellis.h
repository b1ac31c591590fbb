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
// Choosing the larger metric carries the tag along, so the row of metrics stored at the
// end of the group says where each survivor was at its start.

//! The steps in a group, and so the bits in a tag.
constexpr int tag_bits(int memory) { return memory == 8 ? 4 : 3; }

constexpr int groups_per_cycle(int memory)
{
    return (memory + tag_bits(memory) - 1) / tag_bits(memory);
}

//! The lowest bit of a position that a group replaces.
constexpr int tag_shift(int memory, int group)
{
    return std::max(0, memory - (group + 1) * tag_bits(memory));
}

//! The metrics in the narrowest and the widest vector.
constexpr std::size_t min_lanes = 8, max_lanes = 32;

//! The metrics in a row. Those of a small code repeat to fill any vector.
constexpr std::size_t row_length(int memory)
{
    return std::max(std::size_t{ 1 } << memory, max_lanes);
}

//! A code's branches, laid out for add_compare_select().
struct trellis {
    explicit trellis(const definition& code);

    int memory;
    int outputs;
    //! The largest soft value with which no metric can overflow.
    int soft_limit;
    //! By phase and position / min_lanes, the pattern on the branch that keeps its
    //! position.
    std::vector<std::uint8_t> staying;
    //! XORed with that, the pattern on the other branch into the same position.
    unsigned crossing;
    //! By phase, output and lane, all ones where the lane's pattern differs from that.
    std::vector<std::int16_t> lane_flips;
    //! By state, the pattern on the branch into it from a state whose oldest bit is 0.
    std::vector<std::uint8_t> first_patterns;
};

//! Runs `steps` steps on from the metrics in `from`, filling the rows of each cycle
//! begun. Output i of step t has the soft value `values[places[t * outputs + i]]`, as
//! quantise() makes them.
void add_compare_select(const trellis& branches,
                        const std::int32_t* values,
                        const std::uint16_t* places,
                        std::size_t steps,
                        const std::int16_t* from,
                        std::int16_t* rows);

} // namespace gr::afec::convolutional
