// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc/graph.h"

#include <string>

namespace gr::afec::ldpc {

//! Reads a parity-check matrix in MacKay's format, as a graph with a lifting of 1. Rows
//! of zeros are left out.
//! \throws std::invalid_argument that names the line and what is wrong with it
graph read_alist(const std::string& path);

} // namespace gr::afec::ldpc
