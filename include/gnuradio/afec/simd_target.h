// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>

#include <string>
#include <vector>

namespace gr::afec {

//! The vector targets that this build can run on this processor, best first.
AFEC_API std::vector<std::string> simd_targets();

//! The target in use: the best, unless the environment variable AFEC_SIMD_TARGET named
//! another when the library was loaded.
//! \throws std::invalid_argument if the variable names none of simd_targets()
AFEC_API std::string simd_target();

} // namespace gr::afec
