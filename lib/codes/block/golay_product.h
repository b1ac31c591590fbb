// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "codes/code_options.h"

namespace gr::afec::binary {

//! golay2x: every row and column of a 24 by 24 square is a Golay word.
codec::sptr make_golay_product(code_options& options);

} // namespace gr::afec::binary
