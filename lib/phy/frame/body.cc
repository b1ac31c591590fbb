// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/body.h"

#include <gnuradio/afec/checks.h>

#include "phy/big_endian.h"

#include <algorithm>
#include <optional>

namespace gr::afec {
namespace {

constexpr std::size_t check_bytes = 4;

// Only version 1 has a length field. These flags say what follows the payload, in this
// order.
//! A 1 byte and then zeros.
constexpr std::uint8_t padded = 16;
//! From version 3: two bytes, of the lifetime, and in the highest place whether spread.
constexpr std::uint8_t has_timing = 128;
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

//! The lengths of a body's parts, and where those of the trailer begin.
struct body_parts {
    struct place {
        std::size_t begin = 0, length = 0;
    };
    std::size_t payload_length;
    place control, tag;
    unsigned timing;
};

//! None if the parts do not fit together.
std::optional<body_parts> parts_of(const body_view& body)
{
    std::size_t left = body.size - body_overhead(body.header);
    body_parts parts{};
    if (body.header.version() == 1) {
        parts.payload_length = get_number(body.bytes + 11, 2);
        parts.tag.begin = body.size - check_bytes;
        return parts.payload_length <= left ? std::optional(parts) : std::nullopt;
    }

    const std::uint8_t flags = body.bytes[4], *const payload = body.payload();
    for (const auto flag : { has_tag, has_control }) {
        auto& part = flag == has_tag ? parts.tag : parts.control;
        if (flags & flag) {
            if (left == 0 || payload[left - 1] >= left)
                return std::nullopt;
            part.length = payload[left - 1];
            left -= 1 + part.length;
        }
        part.begin = payload_start(body.header) + left;
    }
    if (flags & has_timing && body.header.version() > 2) {
        if (left < 2)
            return std::nullopt;
        parts.timing = get_number(payload + (left -= 2), 2);
    }
    if (flags & padded) {
        while (left > 0 && payload[left - 1] == 0)
            --left;
        if (left == 0 || payload[--left] != 1)
            return std::nullopt;
    }
    parts.payload_length = left;
    return parts;
}

std::string copy_of(const std::uint8_t* body, body_parts::place part)
{
    return { body + part.begin, body + part.begin + part.length };
}

std::string covered_bytes(frame_header header, const std::uint8_t* body, std::size_t n)
{
    return std::string{ char(header.word >> 8), char(header.word) } +
           copy_of(body, { 0, n });
}

//! Writes a part of the trailer and the byte that counts it.
std::uint8_t* put_part(std::uint8_t* place, const std::string& part)
{
    return put_number(std::copy(part.begin(), part.end(), place), part.size(), 1);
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
                std::size_t size,
                const frame_trailer& trailer)
{
    const std::size_t trailing = fields.timing_bytes() + trailer.size();
    const bool pads = fields.length + trailing < size - body_overhead(header);
    const unsigned parts = (pads ? padded : 0) | (fields.lifetime > 0 ? has_timing : 0) |
                           (trailer.control.empty() ? 0 : has_control) |
                           (trailer.tag_bytes > 0 ? has_tag : 0);
    auto* place = put_number(body, fields.stream, 2);
    place = put_number(place, fields.sequence, 2);
    place = put_number(place, fields.flags | parts, 1);
    place = put_number(place, fields.offset, 6);
    place = std::copy_n(payload, fields.length, place);
    if (pads)
        *place++ = 1;
    std::fill(place, body + size - check_bytes, 0);

    place = body + size - check_bytes - trailing;
    if (parts & has_timing)
        place = put_number(place, fields.spread << 15 | fields.lifetime, 2);
    if (parts & has_control)
        place = put_part(place, trailer.control);
    if (parts & has_tag) {
        auto tag = trailer.sign(covered_bytes(header, body, place - body));
        tag.resize(trailer.tag_bytes);
        put_part(place, tag);
    }
    put_number(body + size - check_bytes, check_value(header, body, size), check_bytes);
}

frame_fields body_view::fields() const noexcept
{
    frame_fields read;
    read.stream = get_number(bytes, 2);
    read.sequence = get_number(bytes + 2, 2);
    read.flags = bytes[4] & ~(padded | has_timing | has_control | has_tag);
    read.offset = get_number(bytes + 5, 6);
    const auto parts = parts_of(*this).value_or(body_parts{});
    read.length = parts.payload_length;
    read.lifetime =
        std::min<unsigned>(parts.timing & 0x7fff, frame_fields::longest_lifetime);
    read.spread = parts.timing >> 15;
    return read;
}

const std::uint8_t* body_view::payload() const noexcept
{
    return bytes + payload_start(header);
}

std::string body_view::control() const
{
    return copy_of(bytes, parts_of(*this).value().control);
}

std::string body_view::tag() const { return copy_of(bytes, parts_of(*this).value().tag); }

std::string body_view::covered() const
{
    return covered_bytes(header, bytes, parts_of(*this).value().tag.begin);
}

bool body_view::intact() const noexcept
{
    return get_number(bytes + size - check_bytes, check_bytes) ==
               check_value(header, bytes, size) &&
           parts_of(*this).has_value();
}

} // namespace gr::afec
