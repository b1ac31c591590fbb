// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/frame_reader.h"
#include "phy/score/open_frames.h"

#include <algorithm>
#include <cstring>

namespace gr::afec {

//! One item on the record streams from the framer and the deframer to the link sink. An
//! item has a byte for each symbol of a frame: this struct, the body, and then as many of
//! the coded bytes as fit, evenly spaced. A sliced frame has only the struct, with
//! the header of its word. The layout is private to these three blocks.
struct frame_record {
    frame_reading::outcome status;
    frame_header header;
    std::uint32_t code_hash, body_bytes;
    std::uint32_t corrected;
    float esn0_db;
    std::uint16_t sequence;
    stream_progress progress;

    static void store(const frame_reading& frame,
                      const stream_progress& progress,
                      std::uint8_t* item,
                      std::size_t size)
    {
        const bool is_sliced = frame.status == frame_reading::outcome::sliced;
        const frame_record record{ frame.status,
                                   is_sliced ? frame.on->header : frame.header,
                                   frame.on ? frame.on->code_hash : 0,
                                   static_cast<std::uint32_t>(frame.body.size),
                                   frame.corrected,
                                   frame.esn0_db,
                                   frame.sequence,
                                   progress };
        std::memcpy(item, &record, sizeof record);
        if (!frame.on || is_sliced)
            return;
        auto* place =
            std::copy_n(frame.body.bytes, frame.on->body_bytes, item + sizeof record);
        const std::size_t step = spacing(*frame.on, size), n = frame.on->coded_bytes;
        for (std::size_t i = 0; i < n; i += step)
            *place++ = frame.hard_decisions[i];
    }

    static std::uint32_t lifetime_of(const frame_fields& fields)
    {
        return fields.flags & frame_fields::reliable ? stream_progress::for_ever
                                                     : fields.lifetime;
    }

    static stream_progress progress_in(const std::uint8_t* item)
    {
        frame_record record;
        std::memcpy(&record, item, sizeof record);
        return record.progress;
    }

    //! The stored frame, on its rung if `rungs` has that. Its pointers point into the
    //! item.
    static frame_reading
    load(const std::uint8_t* item, std::size_t size, rung_table& rungs)
    {
        frame_record record;
        std::memcpy(&record, item, sizeof record);
        frame_reading frame;
        frame.status = record.status;
        frame.header = record.header;
        frame.corrected = record.corrected;
        frame.esn0_db = record.esn0_db;
        frame.sequence = record.sequence;
        frame.body = { record.header, item + sizeof record, record.body_bytes };
        if (!frame.has_body() && frame.status != frame_reading::outcome::failed)
            return frame;
        for (const rung& r : rungs.meant_by(frame.header)) {
            if (r.code_hash == record.code_hash) {
                frame.on = &r;
                frame.hard_decisions = frame.body.bytes + r.body_bytes;
                frame.decision_spacing = spacing(r, size);
                break;
            }
        }
        return frame;
    }

private:
    //! A power of two, so that it does not keep step with the bits of a symbol.
    static std::size_t spacing(const rung& r, std::size_t size)
    {
        std::size_t step = 1;
        while (r.coded_bytes / step >= size - sizeof(frame_record) - r.body_bytes)
            step *= 2;
        return step;
    }
};

} // namespace gr::afec
