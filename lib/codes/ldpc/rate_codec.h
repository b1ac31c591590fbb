// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/fraction.h"
#include "codes/ldpc/block_coder.h"

namespace gr::afec::ldpc {

//! How a family of codes shapes its blocks at a given rate.
struct block_rule {
    std::size_t (*max_message_bytes)(fraction rate);
    block_shape (*shape)(fraction rate, std::size_t message_bits, std::size_t sent_bits);
};

//! nr_ldpc: the blocks of TS 38.212.
extern const block_rule standard_blocks;

//! long_ldpc: blocks of up to 64 KiB.
extern const block_rule long_blocks;

//! Turns n bytes into ceil(n / rate). It cuts a message into as few blocks as will hold
//! it, equal to within a byte with the longer ones first.
codec::sptr make_rate_codec(code_info info,
                            const block_rule& rule,
                            fraction rate,
                            const decoder_settings& settings);

} // namespace gr::afec::ldpc
