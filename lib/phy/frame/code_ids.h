// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>

namespace gr::afec {

std::uint32_t code_hash(const std::string& wire_name);

//! The number by which a header names a code: fixed below 512 for the registered codes,
//! and a hash of the wire name from 512 up for all others.
unsigned code_id(const std::string& wire_name);

//! The registered code with this number, or an empty string.
std::string registered_code(unsigned id);

} // namespace gr::afec
