// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/header.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>

namespace gr::afec {

//! What a frame says about its payload. docs/reference/frame-format.md gives the layout.
struct frame_fields {
    //! offset + length is the length of the whole stream.
    static constexpr std::uint8_t end = 1;
    //! The stream is a series of PDUs; see link/pdu_stream.h.
    static constexpr std::uint8_t pdus = 2;
    //! The sender keeps its bytes, and will send again those that are asked for.
    static constexpr std::uint8_t reliable = 4;
    //! The sender no longer has the bytes before offset.
    static constexpr std::uint8_t skip = 8;

    std::uint64_t offset = 0;   //!< of the payload in the stream; 48 bits are sent
    std::uint16_t stream = 0;   //!< tells one run of a sender from the next
    std::uint16_t sequence = 0; //!< counts every frame, and wraps
    std::uint16_t length = 0;   //!< of the payload
    std::uint8_t flags = 0;
    //! If not 0, more of a word may be sent for this many frames after its first.
    std::uint16_t lifetime = 0;
    //! The word is spread over its lifetime, and nothing is sent on request.
    bool spread = false;

    static constexpr std::uint16_t longest_lifetime = 0x3fff;

    //! What the last two take from the payload's room.
    std::size_t timing_bytes() const noexcept { return lifetime > 0 ? 2 : 0; }

    //! Whether the sender answers receipts.
    bool resent() const noexcept { return flags & reliable || (lifetime > 0 && !spread); }
};

//! The parts that may follow the payload. An empty one is not sent.
struct frame_trailer {
    std::string control;
    std::size_t tag_bytes = 0;
    //! Makes the tag from the bytes that it covers.
    std::function<std::string(const std::string&)> sign;

    //! What the parts take from the payload's room.
    std::size_t size() const noexcept
    {
        return control.size() + !control.empty() + tag_bytes + (tag_bytes > 0);
    }

    //! The longest control field that fits beside the tag.
    std::size_t control_room(std::size_t capacity) const noexcept
    {
        const std::size_t taken = 1 + tag_bytes + (tag_bytes > 0);
        return std::min<std::size_t>(capacity - std::min(taken, capacity), 255);
    }

    bool fits(std::size_t capacity) const noexcept
    {
        return size() <= capacity && control.size() < 256 && tag_bytes < 256;
    }
};

//! The bytes of a body that are never payload: its fields and its CRC-32.
std::size_t body_overhead(frame_header header) noexcept;

//! Writes the `size` bytes of a body. The CRC covers the header too.
void write_body(frame_header header,
                const frame_fields& fields,
                const std::uint8_t* payload,
                std::uint8_t* body,
                std::size_t size,
                const frame_trailer& trailer = {});

//! The bytes of a body, before coding or after decoding.
struct body_view {
    frame_header header;
    const std::uint8_t* bytes;
    std::size_t size;

    //! The fields as they stand, whether or not the body is intact.
    frame_fields fields() const noexcept;
    const std::uint8_t* payload() const noexcept;

    //! The parts of an intact body's trailer; empty where it has none.
    std::string control() const;
    std::string tag() const;

    //! What a tag is made from: the header's two bytes, and the body up to the tag.
    std::string covered() const;

    //! Whether the CRC holds and the parts fit together.
    bool intact() const noexcept;
};

} // namespace gr::afec
