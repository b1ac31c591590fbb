// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The scheduler ends a block whose input has run dry without telling it. A block that
// holds output back must watch for that itself, and forecast that it needs no input.

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>

namespace gr::afec {

//! Whether the block's input has ended, with exactly `items` left to consume.
inline bool input_ends_after(const gr::block& block, int items)
{
    const auto reader = block.detail()->input(0);
    const gr::thread::scoped_lock lock(*reader->mutex());
    return reader->done() && reader->items_available() == items;
}

} // namespace gr::afec
