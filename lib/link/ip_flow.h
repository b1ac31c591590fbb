// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::afec {

//! A hash of an IPv4 or IPv6 packet's addresses, protocol and ports, which is the same
//! for the packets of one connection. It is 0 for anything that is not a whole packet.
std::uint32_t ip_flow(const std::uint8_t* packet, std::size_t n) noexcept;

} // namespace gr::afec
