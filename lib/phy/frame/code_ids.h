// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <string>

namespace gr::afec {

std::uint32_t code_hash(const std::string& wire_name);

//! The number by which a header names a code: a fixed one for a registered code or an
//! LDPC rate, and a hash of the wire name for all others.
unsigned code_id(unsigned version, const std::string& wire_name);

//! The code with this fixed number, or an empty string.
std::string registered_code(unsigned version, unsigned id);

//! A canonical code string, with an LDPC rate moved to the nearest that a header can
//! name.
std::string with_nameable_rate(const std::string& name);

} // namespace gr::afec
