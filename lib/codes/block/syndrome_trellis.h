// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/block/bits.h"

#include <hwy/aligned_allocator.h>

namespace gr::afec::binary {

//! Finds the likeliest codeword by the Viterbi algorithm, one word a vector lane.
//!
//! A state is the partial syndrome of the bits so far. The parity checks are recombined
//! to span as few positions as they can, and only those that are open take a state bit.
struct syndrome_trellis {
    static constexpr std::size_t max_lanes = 16;

    struct job {
        const float* llr; //!< n values
        word known_zero;  //!< bits that no sent word has set
        word error;       //!< the result: where the codeword differs from the LLRs' signs
    };

    //! `order` lists the positions as they are visited; if empty, as they are sent.
    syndrome_trellis(const linear_code& code, std::vector<int> order);

    void decode(job* jobs, std::size_t count);

    struct step {
        int position;
        word bit;             //!< the position within a word
        std::uint32_t open;   //!< the state bits in use before the step
        std::uint32_t column; //!< the state bits that a one flips
        std::uint32_t opened; //!< the state bit of a check that starts here, if any
    };

    std::vector<step> steps;
    std::size_t states = 1;
    hwy::AlignedFreeUniquePtr<float[]> metrics; //!< [state][lane]
    std::vector<std::uint16_t> choices;         //!< [step][state], a bit a lane
};

} // namespace gr::afec::binary
