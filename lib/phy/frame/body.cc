// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/body.h"

#include <gnuradio/afec/checks.h>

#include "phy/big_endian.h"

#include <algorithm>
#include <optional>

namespace gr::afec {
namespace {

constexpr std::size_t check_bytes = 4;

// Version 2 has no length field. These flags say what follows the payload, in this order.
//! A 1 byte and then zeros.
constexpr std::uint8_t padded = 16;
//! Each of these two is some bytes and then one that counts them.
constexpr std::uint8_t has_control = 32, has_tag = 64;

constexpr std::size_t payload_start(frame_header header)
{
    return header.version() == 1 ? 13 : 11;
}

std::uint32_t check_value(frame_header header, const std::uint8_t* body, std::size_t size)
{
    return crc32(body, size - check_bytes) ^ header.word;
}

//! None if the parts do not fit together.
std::optional<std::size_t> payload_length(const body_view& body)
{
    std::size_t left = body.size - body_overhead(body.header);
    if (body.header.version() == 1) {
        const std::size_t length = get_number(body.bytes + 11, 2);
        return length <= left ? std::optional(length) : std::nullopt;
    }

    const std::uint8_t flags = body.bytes[4], *const payload = body.payload();
    for (const auto part : { has_tag, has_control }) {
        if (!(flags & part))
            continue;
        if (left == 0 || payload[left - 1] >= left)
            return std::nullopt;
        left -= 1 + payload[left - 1];
    }
    if (!(flags & padded))
        return left;
    while (left > 0 && payload[left - 1] == 0)
        --left;
    return left > 0 && payload[left - 1] == 1 ? std::optional(left - 1) : std::nullopt;
}

} // namespace

std::size_t body_overhead(frame_header header) noexcept
{
    return payload_start(header) + check_bytes;
}

void write_body(frame_header header,
                const frame_fields& fields,
                const std::uint8_t* payload,
                std::uint8_t* body,
                std::size_t size) noexcept
{
    const bool pads =
        header.version() > 1 && fields.length < size - body_overhead(header);
    auto* place = put_number(body, fields.stream, 2);
    place = put_number(place, fields.sequence, 2);
    place = put_number(place, fields.flags | (pads ? padded : 0), 1);
    place = put_number(place, fields.offset, 6);
    if (header.version() == 1)
        place = put_number(place, fields.length, 2);
    place = std::copy_n(payload, fields.length, place);
    if (pads)
        *place++ = 1;
    std::fill(place, body + size - check_bytes, 0);
    put_number(body + size - check_bytes, check_value(header, body, size), check_bytes);
}

frame_fields body_view::fields() const noexcept
{
    frame_fields read;
    read.stream = get_number(bytes, 2);
    read.sequence = get_number(bytes + 2, 2);
    read.flags = bytes[4] & ~(padded | has_control | has_tag);
    read.offset = get_number(bytes + 5, 6);
    read.length = payload_length(*this).value_or(0);
    return read;
}

const std::uint8_t* body_view::payload() const noexcept
{
    return bytes + payload_start(header);
}

bool body_view::intact() const noexcept
{
    return get_number(bytes + size - check_bytes, check_bytes) ==
               check_value(header, bytes, size) &&
           payload_length(*this).has_value();
}

} // namespace gr::afec
