// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/frame_reader.h"

#include <cstring>

namespace gr::afec {

//! One item on the record streams from the framer and the deframer to the link sink. An
//! item has a byte for each symbol of a frame: this struct, the body at a quarter of its
//! length, and the coded bits at half. The layout is private to these three blocks.
struct frame_record {
    frame_reading::outcome status;
    frame_header header;
    std::uint32_t corrected;
    float esn0_db;

    static void store(const frame_reading& frame, std::uint8_t* item, std::size_t size)
    {
        const frame_record record{
            frame.status, frame.header, frame.corrected, frame.esn0_db
        };
        std::memcpy(item, &record, sizeof record);
        if (frame.on) {
            std::memcpy(item + size / 4, frame.body, frame.on->body_bytes);
            std::memcpy(item + size / 2, frame.hard_decisions, frame.on->coded_bytes);
        }
    }

    //! The stored frame, without its rung. Its pointers point into the item.
    static frame_reading load(const std::uint8_t* item, std::size_t size)
    {
        frame_record record;
        std::memcpy(&record, item, sizeof record);
        frame_reading frame;
        frame.status = record.status;
        frame.header = record.header;
        frame.corrected = record.corrected;
        frame.esn0_db = record.esn0_db;
        frame.body = item + size / 4;
        frame.hard_decisions = item + size / 2;
        return frame;
    }
};

} // namespace gr::afec
