// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/block/word_codec.h"
#include "codes/code_options.h"

#include <array>
#include <functional>

namespace gr::afec::binary {

//! A built-in code that word_codec runs.
struct definition {
    std::string name;
    std::string liquid_name;
    std::function<linear_code()> make;
    word_layout layout = {};
};

const std::vector<definition>& definitions();

//! The extended Golay code: 12 parity bits, then 12 message bits.
const linear_code& golay_code();

//! Its positions as three disjoint codewords of weight 8. In this order its trellis is
//! narrow, and splits into three like sections.
std::array<int, 24> golay_trio();

//! The code of the string `linear(...)`.
linear_code users_code(code_options& options);

} // namespace gr::afec::binary
