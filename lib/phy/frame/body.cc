// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/body.h"

#include <gnuradio/afec/checks.h>

#include "phy/big_endian.h"

#include <algorithm>

namespace gr::afec {
namespace {

std::uint32_t check_value(frame_header header, const std::uint8_t* body, std::size_t size)
{
    return crc32(body, size - 4) ^ header.word;
}

} // namespace

void write_body(frame_header header,
                const frame_fields& fields,
                const std::uint8_t* payload,
                std::uint8_t* body,
                std::size_t size) noexcept
{
    auto* place = put_number(body, fields.stream, 2);
    place = put_number(place, fields.sequence, 2);
    place = put_number(place, fields.flags, 1);
    place = put_number(place, fields.offset, 6);
    place = put_number(place, fields.length, 2);
    place = std::copy_n(payload, fields.length, place);
    std::fill(place, body + size - 4, 0);
    put_number(body + size - 4, check_value(header, body, size), 4);
}

frame_fields read_fields(const std::uint8_t* body) noexcept
{
    frame_fields fields;
    fields.stream = get_number(body, 2);
    fields.sequence = get_number(body + 2, 2);
    fields.flags = body[4];
    fields.offset = get_number(body + 5, 6);
    fields.length = get_number(body + 11, 2);
    return fields;
}

bool is_intact(frame_header header, const std::uint8_t* body, std::size_t size) noexcept
{
    return get_number(body + size - 4, 4) == check_value(header, body, size) &&
           read_fields(body).length <= size - body_overhead;
}

} // namespace gr::afec
