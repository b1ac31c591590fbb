// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "codes/reed_solomon/word_code.h"

namespace gr::afec::reed_solomon {

//! A code on symbols of 3 to 8 bits, each sent highest bit first. With `shortens_end`,
//! the unsent zeros stand between the data and the parity, as in FX.25.
codec::sptr
make_symbol_codec(std::string name, const parameters& code, bool shortens_end);

} // namespace gr::afec::reed_solomon
