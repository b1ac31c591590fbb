// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

namespace gr::afec {

//! Makes the codec for the stages of a code string, outermost first. Each is a code or
//! `interleave(...)`.
codec::sptr concatenate(const std::vector<std::string>& stages);

} // namespace gr::afec
