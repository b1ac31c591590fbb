// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/fraction.h"

#include <array>

namespace gr::afec::ldpc {

constexpr std::size_t dvbs2_normal_bits = 64800, dvbs2_short_bits = 16200;

//! One code of EN 302 307-1. Each 360 message bits have a row of parity addresses: the
//! first `long_rows` rows have `long_row` of them, and the rest have 3.
struct dvbs2_table {
    fraction rate; //!< its name, which for a short frame is only near the truth
    std::size_t n, k_ldpc, k_bch;
    std::size_t long_rows, long_row;
    const std::uint16_t* addresses;
};

extern const std::array<dvbs2_table, 21> dvbs2_tables;

} // namespace gr::afec::ldpc
