// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/pdu_stream.h"

#include <gnuradio/afec/checks.h>

#include "phy/big_endian.h"

#include <algorithm>

namespace gr::afec {

std::array<std::uint8_t, pdu_prefix_bytes>
pdu_prefix(std::uint64_t offset, std::uint16_t serial, std::size_t length)
{
    std::array<std::uint8_t, 11> covered;
    put_number(put_number(put_number(covered.data(), serial, 2), length, 3), offset, 6);
    std::array<std::uint8_t, pdu_prefix_bytes> prefix;
    put_number(std::copy_n(covered.data(), 5, prefix.data()),
               crc32(covered.data(), covered.size()),
               4);
    return prefix;
}

void pdu_splitter::restart()
{
    d_queue.clear();
    d_offset = d_serial = 0;
}

void pdu_splitter::skip(std::uint64_t n)
{
    advance(d_queue.size());
    d_offset += n;
}

std::optional<pdu_splitter::pdu> pdu_splitter::next()
{
    for (; d_queue.size() >= pdu_prefix_bytes; advance(1)) {
        const auto* front = d_queue.data();
        const auto serial = static_cast<std::uint16_t>(get_number(front, 2));
        const std::size_t length = get_number(front + 2, 3);
        const auto expected = pdu_prefix(d_offset, serial, length);
        if (!std::equal(expected.begin(), expected.end(), front))
            continue;
        if (d_queue.size() < pdu_prefix_bytes + length)
            break;
        d_lost += static_cast<std::uint16_t>(serial - d_serial);
        d_serial = serial + 1;
        advance(pdu_prefix_bytes + length);
        return pdu{ front + pdu_prefix_bytes, length };
    }
    return std::nullopt;
}

void pdu_splitter::advance(std::size_t n)
{
    d_queue.pop(n);
    d_offset += n;
}

} // namespace gr::afec
