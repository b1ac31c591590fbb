// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

namespace gr::afec::binary {

//! Sends the whole message `copies` times: 1, 3 or 5.
codec::sptr make_repetition(std::string name, int copies);

} // namespace gr::afec::binary
