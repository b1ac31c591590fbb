// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include <array>
#include <optional>

namespace gr::afec {

//! Received coded bits: packed hard decisions, or one LLR each.
struct coded_view {
    const void* items;
    std::size_t bytes; //!< of eight coded bits
    bool soft;

    const std::uint8_t* packed() const { return static_cast<const std::uint8_t*>(items); }
    const float* llrs() const { return static_cast<const float*>(items); }

    coded_view from(std::size_t byte) const
    {
        return { packed() + byte * (soft ? 8 * sizeof(float) : 1), bytes - byte, soft };
    }
};

//! What leads a packet; docs/reference/coding-blocks.md gives the layout.
struct packet_header {
    static constexpr unsigned current_version = 1, most_doublings = 8,
                              sequences = 1 << 14;
    static constexpr std::size_t field_bytes = 6, copy_bytes = 27,
                                 longest_payload = 65535;

    unsigned version = current_version;
    unsigned doublings = 0; //!< the coded header is sent 2^doublings times
    unsigned code = 0, sequence = 0;
    std::size_t length = 0; //!< of the payload

    std::size_t coded_bytes() const noexcept { return copy_bytes << doublings; }
    void put_fields(std::uint8_t* bytes) const noexcept;

    //! The fewest that make a header stronger than this code.
    //! \throws std::invalid_argument if no number does
    static unsigned doublings_for(const code_info& code);
};

class packet_header_codec
{
public:
    struct reading {
        packet_header header;
        std::uint64_t errors; //!< among the hard decisions of the copies that arrived
    };

    //! Writes header.coded_bytes() bytes.
    void write(const packet_header& header, std::uint8_t* coded);

    //! Adds up 1, 2, 4, ... copies until they pass the header's CRC.
    std::optional<reading> read(const coded_view& packet);

private:
    using copy = std::array<std::uint8_t, packet_header::copy_bytes>;

    std::optional<packet_header> decode(const float* llr);
    std::uint64_t count_errors(const packet_header& header, const coded_view& packet);
    copy encode(const packet_header& header);

    const codec::sptr d_code = codec::make("v39");
};

} // namespace gr::afec
