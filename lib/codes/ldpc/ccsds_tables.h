// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The constants of CCSDS 131.0-B, sections 7.3 (C2) and 7.4 (AR4JA).

#include <cstdint>
#include <initializer_list>

namespace gr::afec::ldpc {

//! The matrix of rate 4/5, in squares of M by M. Each is a sum of permutations, of which
//! number 0 is the identity. The lower rates have only its last 7 or 5 columns.
extern const std::initializer_list<int> ar4ja_squares[3][11];

//! Row i of permutation p, which lies in quarter j of the rows, has its one in column
//!     M/4 * ((theta[p - 1] + j) mod 4) + (phi[log2(M/128)][j][p - 1] + i) mod M/4.
extern const std::uint8_t ar4ja_theta[26];
extern const std::uint16_t ar4ja_phi[7][4][26];

//! The two shifts in each 511 by 511 square of H.
extern const std::uint16_t c2_shifts[2][16][2];

//! The first rows of the 14 by 2 circulants of G's parity, in hex after one zero bit.
extern const char* const c2_generator[28];

} // namespace gr::afec::ldpc
