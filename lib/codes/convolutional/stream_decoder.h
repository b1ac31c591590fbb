// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/convolutional/viterbi.h"

namespace gr::afec::convolutional {

//! Decodes a message that arrives in pieces, and whose length shows only when it ends.
//! The result does not depend on the size of the pieces.
class stream_decoder
{
public:
    explicit stream_decoder(const definition& code);

    //! The most that a call writes, if no call is given more than `count` LLRs.
    std::size_t max_output(std::size_t count) const;

    //! Takes `count` more LLRs, and returns the number of message bytes now decided.
    std::size_t push(const float* llr, std::size_t count, std::uint8_t* message);

    //! Takes the last LLRs to have been a tail and its padding. Writes the rest of the
    //! message and returns its length. A new message follows.
    std::size_t finish(std::uint8_t* message);

    //! The received bits overruled, in all messages so far.
    std::uint64_t corrected() const { return d_viterbi.corrected(); }

private:
    std::size_t decode_waiting_block(std::uint8_t* message);

    definition d_code;
    viterbi d_viterbi;
    std::size_t
        d_spare; //!< LLRs kept after a block, for a tail should the stream stop there
    std::vector<float> d_waiting;
};

} // namespace gr::afec::convolutional
