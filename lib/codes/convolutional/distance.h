// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/convolutional/definition.h"

namespace gr::afec::convolutional {

//! The least weight of a path that leaves state zero, anywhere in the puncture period,
//! and returns to it.
int free_distance(const definition& code);

//! Whether a message of endless weight can have an encoding of finite weight, so that a
//! few channel errors can cause any number of decoding errors.
bool is_catastrophic(const definition& code);

} // namespace gr::afec::convolutional
