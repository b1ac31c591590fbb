// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Frames that send no tail. Both are decoded as longer frames that have one, since erased
// steps let a path reach any state for nothing.

#include <gnuradio/afec/codec.h>

#include "codes/convolutional/definition.h"

namespace gr::afec::convolutional {

//! Starts in state zero, and stops wherever the message leaves it.
codec::sptr make_truncated(code_info info, const definition& code);

//! Starts in the state in which the message will leave it.
codec::sptr make_tail_biting(code_info info, const definition& code);

} // namespace gr::afec::convolutional
