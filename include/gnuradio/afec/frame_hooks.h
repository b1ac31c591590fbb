// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>

#include <cstdint>
#include <string>

namespace gr::afec {

//! How a transceiver takes part in each frame of its framer and its deframer. Each block
//! calls from its own thread, holding no lock. Strings hold bytes.
//!
//! This is the inside of afec.transceiver, and may change from one release to the next.
class AFEC_API frame_hooks
{
public:
    struct outgoing {
        std::uint64_t frame;
        std::string rung;
        std::size_t capacity; //!< for the payload and the additions together
        std::uint64_t waiting_bytes;
        double queue_s;
    };

    struct additions {
        std::string control;
        std::size_t tag_bytes = 0;
        //! Send this one frame on the fallback rung.
        bool on_fallback = false;
    };

    struct incoming {
        std::uint64_t slot;
        std::string rung;
        std::size_t capacity;
        std::uint16_t stream, sequence;
        std::string control, tag;
        std::string covered; //!< the header, and the body up to the tag
    };

    virtual ~frame_hooks() = default;

    //! Whether it is time to make this frame. If not, it has waited a moment.
    virtual bool await_turn(std::uint64_t frame) = 0;

    //! Whether the framer should end. It is asked once a sender of messages has ended.
    virtual bool ended() = 0;

    virtual additions add_to(const outgoing& frame) = 0;

    //! The tag, of the length that add_to() gave.
    virtual std::string sign(const std::string& covered) = 0;

    //! Whether an intact frame is to be believed. If not, its slot counts as empty.
    virtual bool admit(const incoming& frame) = 0;
};

} // namespace gr::afec
