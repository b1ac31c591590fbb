// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "codes/reed_solomon/word_code.h"

namespace gr::afec::reed_solomon {

//! How a message is cut into blocks, each of which is followed by its parity.
struct framing {
    //! The words in a block. Its bytes, and then its parity's, go to them in turn.
    unsigned depth = 1;
    //! liquid-dsp's way: blocks of one length, the last filled up from the one before.
    //! Otherwise every block but the last is full.
    bool equal_blocks = false;
};

codec::sptr make_codec(std::string name, const parameters& code, const framing& blocks);

} // namespace gr::afec::reed_solomon
