// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::afec::ldpc {

//! What to multiply a block's LLRs by.
struct llr_gains {
    float first;
    float second; //!< to try if the block fails with the first, or 0
};

//! Belief propagation needs true LLRs, but a caller's may have any scale. True LLRs tell
//! by their sizes how much information they carry, and a block is hard to decode only
//! when that is just what the code needs. So LLRs that claim less are scaled up to that
//! point. Those that claim far more may be true or not, and get both gains.
llr_gains choose_gains(const float* llr, std::size_t sent_bits, std::size_t message_bits);

} // namespace gr::afec::ldpc
