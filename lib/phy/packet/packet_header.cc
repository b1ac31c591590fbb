// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/packet/packet_header.h"

#include <gnuradio/afec/checks.h>

#include "codes/soft_bits.h"
#include "phy/big_endian.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::afec {
namespace {

constexpr std::size_t field_bytes = packet_header::field_bytes, check_bytes = 2;
constexpr std::size_t copy_bytes = packet_header::copy_bytes, copy_bits = 8 * copy_bytes;

using plain_header = std::array<std::uint8_t, field_bytes + check_bytes>;

std::uint32_t check_value(const plain_header& plain)
{
    return crc32(plain.data(), field_bytes) & 0xffff;
}

void add_copy(const coded_view& copy, std::array<float, copy_bits>& sums)
{
    constexpr float certain = 1e30f; // 256 of these still fit in a float
    std::array<float, copy_bits> softened;
    if (!copy.soft)
        soften(copy.packed(), copy_bytes, softened.data());
    const float* const llr = copy.soft ? copy.llrs() : softened.data();
    for (std::size_t i = 0; i < copy_bits; ++i)
        sums[i] += std::isnan(llr[i]) ? 0 : std::clamp(llr[i], -certain, certain);
}

} // namespace

void packet_header::put_fields(std::uint8_t* bytes) const noexcept
{
    bytes = put_number(bytes, version << 28 | doublings << 24 | code << 14 | sequence, 4);
    put_number(bytes, length, 2);
}

// One copy has a free distance of 18, and beats every code of a small distance or a high
// rate. Any other code of rate r needs an Es/N0 of at least Shannon's limit, and 1/r
// copies work below that: each doubling gains 3 dB, and halving r gains little more.
unsigned packet_header::doublings_for(const code_info& code)
{
    if ((code.distance > 0 && code.distance <= 12) || code.rate > 0.8)
        return 0;
    const double doublings = std::ceil(-std::log2(code.rate) - 0.02);
    if (doublings > most_doublings)
        throw std::invalid_argument("no header is as strong as " + code.name +
                                    ", whose rate is under 1/256");
    return doublings;
}

packet_header_codec::copy packet_header_codec::encode(const packet_header& header)
{
    plain_header plain;
    header.put_fields(plain.data());
    put_number(&plain[field_bytes], check_value(plain), check_bytes);
    copy coded;
    d_code->encode(plain.data(), plain.size(), coded.data());
    return coded;
}

void packet_header_codec::write(const packet_header& header, std::uint8_t* coded)
{
    const copy one = encode(header);
    for (std::size_t at = 0; at < header.coded_bytes(); at += copy_bytes)
        std::copy(one.begin(), one.end(), coded + at);
}

std::optional<packet_header_codec::reading>
packet_header_codec::read(const coded_view& packet)
{
    std::array<float, copy_bits> sums{};
    std::size_t added = 0;
    for (unsigned doublings = 0; doublings <= packet_header::most_doublings &&
                                 copy_bytes << doublings <= packet.bytes;
         ++doublings) {
        for (; added < copy_bytes << doublings; added += copy_bytes)
            add_copy(packet.from(added), sums);
        if (const auto header = decode(sums.data()))
            return reading{ *header, count_errors(*header, packet) };
    }
    return std::nullopt;
}

std::optional<packet_header> packet_header_codec::decode(const float* llr)
{
    plain_header plain;
    d_code->decode_soft(llr, plain.size(), plain.data());
    const unsigned word = get_number(plain.data(), 4);
    const packet_header header{ word >> 28,
                                word >> 24 & 15,
                                word >> 14 & 1023,
                                word % packet_header::sequences,
                                get_number(&plain[4], 2) };
    if (get_number(&plain[field_bytes], check_bytes) != check_value(plain) ||
        header.doublings > packet_header::most_doublings)
        return std::nullopt;
    return header;
}

std::uint64_t packet_header_codec::count_errors(const packet_header& header,
                                                const coded_view& packet)
{
    const copy sent = encode(header);
    std::uint64_t errors = 0;
    for (std::size_t end = copy_bytes;
         end <= std::min(header.coded_bytes(), packet.bytes);
         end += copy_bytes) {
        const coded_view received = packet.from(end - copy_bytes);
        copy hardened;
        if (packet.soft)
            harden(received.llrs(), copy_bytes, hardened.data());
        errors += bit_distance(
            sent.data(), packet.soft ? hardened.data() : received.packed(), copy_bytes);
    }
    return errors;
}

} // namespace gr::afec
