// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A map of this directory. The Viterbi decoder, in the order in which a block passes:
//
//   viterbi             runs the steps below on each block; start here
//   soft_values         1. scales LLRs and rounds them to bytes
//   branch_table        2. undoes the puncturing and tabulates the branch metrics
//   add_compare_select  3. the forward pass: its loops, and which codes have fast builds
//   step-inl               one step of it: the butterflies
//   trellis                its tables, its bounds, and a picture of the in-place schedule
//   row_order              which lane holds which state, with a picture
//   survivors           4. keeps the survivors' pointers and traces back through them
//   pack_path           5. turns the traced states into message bytes
//
// Around it:
//
//   definition          a code, as polynomials and a puncture pattern
//   encoder             encodes by table, also to count the decoder's corrections
//   distance            the free distance, and whether a code is catastrophic
//   frame_codec         the codec for frames that end with a tail
//   tailless            the codecs for tail-biting and truncated frames
//   stream_decoder      feeds the decoder from pieces of any size
//   aligner             finds where a stream's steps and puncture periods start
//   catalogue           the codes' names and options
//
// tests/codes/test_viterbi.py checks the decoder. AFEC_SIMD_TARGET=portable runs it as
// plain C++ with 8 lanes and no fast builds, which is the easiest to follow in a
// debugger.

#include "codes/convolutional/encoder.h"
#include "codes/convolutional/survivors.h"

namespace gr::afec::convolutional {

//! Finds the likeliest path from state zero to state zero, a block of steps at a time, in
//! memory that does not depend on the length of the path.
//!
//! Each span of a block has its LLRs scaled by their own typical size. Bits are decided
//! once they lie so far back that the survivors have merged.
class viterbi
{
public:
    //! Blocks are about `block_steps` long, unless the code is too large for that. Long
    //! ones repeat less work at their edges, and short ones give their bits sooner.
    //! A caller that erases LLRs by a pattern gives the `rate` that this leaves.
    viterbi(const definition& code, std::size_t block_steps, double rate = 0);

    //! A block is a whole number of cycles, puncture periods, and bytes in and out.
    std::size_t block_steps() const { return d_block_steps; }
    std::size_t block_llrs() const { return d_block_llrs; }

    //! The most that one call writes.
    std::size_t max_output() const { return (d_depth + d_block_steps) / 8; }

    //! Takes block_llrs() LLRs, and returns the number of message bytes now decided.
    std::size_t push(const float* llr, std::uint8_t* message);

    //! Takes the LLRs of the last `steps` steps, at most a block, which end the tail.
    //! Writes the rest of the message, with zeros to the end of a byte, and returns its
    //! length. A new path follows.
    std::size_t finish(const float* llr, std::size_t steps, std::uint8_t* message);

    //! The received bits so far that disagree with the messages, encoded again.
    std::uint64_t corrected() const { return d_corrected; }

private:
    void receive(const float* llr, std::size_t steps);
    void extend(const float* llr, std::size_t steps);
    void leave_state_zero();
    unsigned best_position() const;
    void count_corrections(std::size_t bits);

    const definition& code() const { return d_trellis.code; }

    trellis d_trellis;
    std::size_t d_depth; //!< the steps that a traceback takes before it decides bits
    std::size_t d_span_steps, d_span_llrs;
    std::size_t d_block_steps, d_block_llrs;
    branch_table d_table;
    aligned_array<std::int16_t> d_metrics;
    survivors d_survivors;
    encoder d_encoder;
    std::vector<std::uint8_t> d_encoded;
    std::vector<std::int8_t> d_values; //!< from the first that is not yet counted

    std::size_t d_undecided = 0; //!< steps, which is 0 only before the first block
    std::size_t d_uncounted = 0;
    std::uint64_t d_corrected = 0;
    float d_gain = 1;
};

} // namespace gr::afec::convolutional
