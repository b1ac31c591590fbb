// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>

namespace gr::afec::binary {

//! The Golay code in three sections of 8 bits, the octads of a trio.
//!
//! A codeword has even weight in each section, and stays one if a section is inverted. So
//! a section is one of 64 classes, a pattern and its inverse, and the code is 512 triples
//! of classes. Class c has the even pattern that is 6 bits of c, one more, and 0.
struct golay_sections {
    golay_sections();

    std::array<int, 24> positions;

    //! Turyn's construction: for every x, a and b, the three sections may take the
    //! classes [x][0][a], [x][1][b] and [x][2][a ^ b].
    std::uint8_t cosets[8][3][8];
};

} // namespace gr::afec::binary
