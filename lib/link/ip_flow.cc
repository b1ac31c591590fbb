// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/ip_flow.h"

#include <gnuradio/afec/checks.h>

#include "phy/big_endian.h"

#include <algorithm>
#include <array>

namespace gr::afec {
namespace {

constexpr std::uint8_t tcp = 6, udp = 17;
constexpr std::size_t port_bytes = 4;

//! `next` is what follows the IP header, and `left` its length.
std::uint32_t hash(const std::uint8_t* addresses,
                   std::size_t address_bytes,
                   std::uint8_t protocol,
                   const std::uint8_t* next,
                   std::size_t left) noexcept
{
    std::array<std::uint8_t, 1 + 32 + port_bytes> key{ protocol };
    auto* place = std::copy_n(addresses, address_bytes, &key[1]);
    if ((protocol == tcp || protocol == udp) && left >= port_bytes)
        std::copy_n(next, port_bytes, place);
    return crc32(key.data(), key.size());
}

} // namespace

std::uint32_t ip_flow(const std::uint8_t* packet, std::size_t n) noexcept
{
    if (n >= 20 && packet[0] >> 4 == 4 && get_number(packet + 2, 2) == n) {
        // Only the first fragment has ports, so none is told apart by them.
        const bool is_fragment = get_number(packet + 6, 2) & 0x3fff;
        const std::size_t header =
            is_fragment ? n : std::min<std::size_t>(4 * (packet[0] & 15), n);
        return hash(packet + 12, 8, packet[9], packet + header, n - header);
    }
    if (n >= 40 && packet[0] >> 4 == 6 && get_number(packet + 4, 2) == n - 40)
        return hash(packet + 8, 32, packet[6], packet + 40, n - 40);
    return 0;
}

} // namespace gr::afec
