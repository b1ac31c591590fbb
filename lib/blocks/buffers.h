// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::afec {

//! Whether an input's source has ended and at most `left` of its items remain.
inline bool input_is_spent(gr::block& block, int port, int left = 0)
{
    const auto reader = block.detail()->input(port);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() <= left;
}

//! The room on one output. The scheduler offers the least room of all outputs, which is
//! far too little for the others when one has a single item for each frame.
inline std::size_t output_room(gr::block& block, int port)
{
    const auto buffer = block.detail()->output(port);
    const gr::thread::scoped_lock lock(*buffer->mutex());
    return buffer->space_available();
}

} // namespace gr::afec
