// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/packet/code_book.h"
#include "phy/packet/packet_header.h"

namespace gr::afec {

//! Makes packets that name their own code and length, for any modem to carry.
class packet_writer
{
public:
    //! No header will be weaker than the strongest code in the book's ladder.
    explicit packet_writer(const code_book& codes);

    //! Returns the packet's header.
    //! \throws std::invalid_argument if the payload is too long
    packet_header write(codec& code,
                        const std::uint8_t* payload,
                        std::size_t n,
                        std::vector<std::uint8_t>& packet);

private:
    packet_header_codec d_headers;
    unsigned d_doublings = 0, d_sequence = 0;
    std::vector<std::uint8_t> d_plain;
};

struct packet_reading {
    enum class outcome { intact, failed, truncated, unknown, bad_header };

    outcome status = outcome::bad_header;
    packet_header header;
    codec::sptr code;         //!< null if the header is bad or unknown
    decode_counts counts;     //!< of the body
    std::uint64_t bits = 0;   //!< coded bits that were checked, the header's included
    std::uint64_t errors = 0; //!< that were found among them
};

class packet_reader
{
public:
    explicit packet_reader(code_book codes) : d_codes(std::move(codes)) {}

    //! How many coded bytes to gather of a packet that starts like this. Ask again when
    //! they have come, until the answer is no more than there are.
    std::size_t bytes_wanted(const coded_view& start);

    //! Ignores whatever follows the packet. Fills `payload` only if that is intact.
    packet_reading read(const coded_view& packet, std::vector<std::uint8_t>& payload);

private:
    const std::vector<codec::sptr>& codes_of(const packet_header& header);
    packet_reading read_as(const codec::sptr& code,
                           const packet_header_codec::reading& head,
                           const coded_view& packet,
                           std::vector<std::uint8_t>& payload);
    decode_counts
    decode(codec& code, const coded_view& body, std::size_t n, std::uint8_t* out);

    code_book d_codes;
    packet_header_codec d_headers;
    std::vector<std::uint8_t> d_plain;
};

} // namespace gr::afec
