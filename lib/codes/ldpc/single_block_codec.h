// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc/block_coder.h"

namespace gr::afec::ldpc {

//! The parameters of rate matching in TS 38.212, 5.4.2.
struct rate_matching {
    const base_graph* base;
    std::size_t sent_bits;          //!< E, a multiple of bits_per_symbol
    std::size_t redundancy_version; //!< 0 to 3
    std::size_t bits_per_symbol;    //!< Qm
};

//! Codes a message as exactly one block of the standard, and refuses a longer one.
codec::sptr make_single_block_codec(code_info info,
                                    const rate_matching& matching,
                                    const decoder_settings& settings);

} // namespace gr::afec::ldpc
