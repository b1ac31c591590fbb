// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include <set>

namespace gr::afec {

std::uint32_t code_hash(const std::string& wire_name);

//! The number by which the header of a frame or a packet names a code: a fixed one for a
//! registered code or an LDPC rate, and a hash of the wire name for all others.
unsigned code_id(unsigned version, const code_info& code);

//! That number, and any other by which stored data names the code.
std::set<unsigned> stored_code_ids(unsigned version, const code_info& code);

//! The code with this fixed number, or an empty string.
std::string registered_code(unsigned version, unsigned id);

//! Like codec::make(), but moves an LDPC rate to the nearest that a header can name.
codec::sptr make_nameable_code(const std::string& text);

} // namespace gr::afec
