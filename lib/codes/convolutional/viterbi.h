// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/convolutional/trellis.h"

#include <hwy/aligned_allocator.h>

namespace gr::afec::convolutional {

//! Finds the likeliest path from state zero to state zero, a block of steps at a time, in
//! memory that does not depend on the length of the path.
//!
//! Each block's LLRs are scaled by their own typical size. Bits are decided once they lie
//! so far back that the survivors have merged.
class viterbi
{
public:
    explicit viterbi(const definition& code);

    //! A block is a whole number of cycles, puncture periods, and bytes in and out.
    std::size_t block_steps() const { return d_block_steps; }
    std::size_t block_llrs() const { return d_block_llrs; }

    //! The most that one call writes.
    std::size_t max_output() const { return d_ring_steps / 8; }

    //! Takes block_llrs() LLRs, and returns the number of message bytes now decided.
    std::size_t push(const float* llr, std::uint8_t* message);

    //! Takes the LLRs of the last `steps` steps, at most a block, which end the tail.
    //! Writes the rest of the message and returns its length. A new path follows.
    std::size_t finish(const float* llr, std::size_t steps, std::uint8_t* message);

private:
    void extend(const float* llr, std::size_t steps);
    void leave_state_zero();
    unsigned best_position() const;
    void trace_back(unsigned position, std::size_t n, std::uint8_t* message) const;

    const definition& code() const { return d_trellis.code; }

    //! The row of the cycle that starts at `step` of the ring.
    std::int16_t* row_at(std::size_t step) const;

    trellis d_trellis;
    std::size_t d_block_steps;
    std::size_t d_block_llrs;
    std::size_t d_depth;      //!< the steps that a traceback takes before it decides bits
    std::size_t d_ring_steps; //!< the steps whose rows are kept
    std::vector<std::uint16_t> d_places; //!< punctured outputs point at a last value of 0
    std::vector<std::int32_t> d_values;
    hwy::AlignedFreeUniquePtr<std::int16_t[]> d_metrics, d_ring;

    std::size_t d_next_step = 0; //!< in the ring
    std::size_t d_undecided = 0; //!< steps, which is 0 only before the first block
    float d_gain = 1;
};

} // namespace gr::afec::convolutional
