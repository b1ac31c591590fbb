// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc/graph.h"

#include <string>

namespace gr::afec::ldpc {

//! Reads a parity-check matrix in MacKay's format, as a graph with a lifting of 1. Rows
//! of zeros are left out.
//! \throws std::invalid_argument that names the line and what is wrong with it
graph read_alist(const std::string& path);

//! The CRC-32 of such a matrix, whatever the order of its rows. Headers on the air follow
//! from it; docs/reference/ldpc-codes.md defines it.
std::uint32_t matrix_crc(const graph& checks);

} // namespace gr::afec::ldpc
