// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/packet/packet_codec.h"

#include <gnuradio/afec/checks.h>

#include "codes/in_range.h"
#include "codes/soft_bits.h"
#include "phy/big_endian.h"

#include <algorithm>
#include <functional>

namespace gr::afec {
namespace {

constexpr std::size_t field_bytes = packet_header::field_bytes, check_bytes = 4;

using outcome = packet_reading::outcome;

//! Adds the sequence of 1 + x^14 + x^15, from its byte `first`. A file of zeros would
//! otherwise leave a modem without transitions to take its timing from.
void scramble(std::uint8_t* bytes, std::size_t n, std::size_t first)
{
    static const auto sequence = [] {
        std::vector<std::uint8_t> period(32767);
        unsigned state = 0x7fff;
        for (auto& byte : period) {
            for (int bit = 0; bit < 8; ++bit)
                state = state << 1 | ((state >> 13 ^ state >> 14) & 1);
            byte = state;
        }
        return period;
    }();
    for (; n > 0; first = 0) {
        const std::size_t run = std::min(n, sequence.size() - first);
        std::transform(bytes, bytes + run, &sequence[first], bytes, std::bit_xor());
        bytes += run;
        n -= run;
    }
}

} // namespace

packet_writer::packet_writer(const code_book& codes)
{
    for (const auto& [id, code] : codes.ladder())
        d_doublings = std::max(d_doublings, packet_header::doublings_for(code->info()));
}

packet_header packet_writer::write(codec& code,
                                   const std::uint8_t* payload,
                                   std::size_t n,
                                   std::vector<std::uint8_t>& packet)
{
    packet_header header;
    header.length = in_range("a packet's length", n, 0, packet_header::longest_payload);
    header.doublings = std::max(d_doublings, packet_header::doublings_for(code.info()));
    header.code = code_book::id_of(code);
    header.sequence = d_sequence++ % packet_header::sequences;

    // The CRC also covers the header's fields, which are not sent again.
    d_plain.resize(field_bytes + n + check_bytes);
    header.put_fields(d_plain.data());
    std::uint8_t* const body = &d_plain[field_bytes];
    std::copy_n(payload, n, body);
    put_number(body + n, crc32(d_plain.data(), field_bytes + n), check_bytes);
    scramble(body, n + check_bytes, header.sequence);

    packet.resize(header.coded_bytes() + code.encoded_length(n + check_bytes));
    d_headers.write(header, packet.data());
    code.encode(body, n + check_bytes, &packet[header.coded_bytes()]);
    return header;
}

const std::vector<codec::sptr>& packet_reader::codes_of(const packet_header& header)
{
    static const std::vector<codec::sptr> none;
    return header.version == packet_header::current_version
               ? d_codes.numbered(header.code)
               : none;
}

std::size_t packet_reader::bytes_wanted(const coded_view& start)
{
    if (const auto head = d_headers.read(start)) {
        const auto& header = head->header;
        std::size_t most = 0;
        for (const auto& code : codes_of(header))
            most = std::max(most,
                            header.coded_bytes() +
                                code->encoded_length(header.length + check_bytes));
        return most;
    }
    packet_header longer;
    while (longer.coded_bytes() <= start.bytes &&
           longer.doublings < packet_header::most_doublings)
        ++longer.doublings;
    return longer.coded_bytes();
}

packet_reading packet_reader::read(const coded_view& packet,
                                   std::vector<std::uint8_t>& payload)
{
    packet_reading reading;
    const auto head = d_headers.read(packet);
    if (!head)
        return reading;
    reading.header = head->header;
    reading.status = outcome::unknown;
    for (const auto& code : codes_of(head->header)) {
        reading = read_as(code, *head, packet, payload);
        if (reading.status == outcome::intact)
            break;
    }
    return reading;
}

packet_reading packet_reader::read_as(const codec::sptr& code,
                                      const packet_header_codec::reading& head,
                                      const coded_view& packet,
                                      std::vector<std::uint8_t>& payload)
{
    packet_reading reading;
    const auto& header = reading.header = head.header;
    reading.code = code;
    const std::size_t n = header.length,
                      coded = reading.code->encoded_length(n + check_bytes);
    const coded_view body = packet.from(std::min(header.coded_bytes(), packet.bytes));
    const bool is_whole = body.bytes >= coded;
    reading.status = is_whole ? outcome::failed : outcome::truncated;
    if (body.bytes < n + check_bytes) // fewer bits than unknowns
        return reading;

    d_plain.resize(field_bytes + n + check_bytes);
    header.put_fields(d_plain.data());
    std::uint8_t* const plain = &d_plain[field_bytes];
    reading.counts = decode(*reading.code, body, n + check_bytes, plain);
    scramble(plain, n + check_bytes, header.sequence);
    const bool is_intact =
        get_number(plain + n, check_bytes) == crc32(d_plain.data(), field_bytes + n);
    if (is_intact) {
        reading.status = outcome::intact;
        payload.assign(plain, plain + n);
    }
    if (is_whole) {
        // A failed packet had at least one error more than its decoder saw.
        reading.bits = 8 * (header.coded_bytes() + coded);
        reading.errors = head.errors + reading.counts.corrected + !is_intact;
    }
    return reading;
}

//! What a truncated body lacks is erased.
decode_counts packet_reader::decode(codec& code,
                                    const coded_view& body,
                                    std::size_t n,
                                    std::uint8_t* out)
{
    const std::size_t coded = code.encoded_length(n);
    if (body.bytes >= coded)
        return body.soft ? code.decode_soft(body.llrs(), n, out)
                         : code.decode(body.packed(), n, out);
    std::vector<float> llr(8 * coded);
    if (body.soft)
        std::copy_n(body.llrs(), 8 * body.bytes, llr.data());
    else
        soften(body.packed(), body.bytes, llr.data());
    return code.decode_soft(llr.data(), n, out);
}

} // namespace gr::afec
