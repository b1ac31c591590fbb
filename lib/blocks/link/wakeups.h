// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>

namespace gr::afec {

// GNU Radio has no public way for a block to wait for "input or a message". One that
// asks for no input is called again at once, and one that asks for more is ended with its
// source. So these two use the scheduler's own signal, and nothing else in the link does.
// tests/link/test_scheduler.py shows when they can go.

//! Forgets the input and the messages that have come so far.
inline void clear_wakeups(gr::block& block) { block.detail()->d_tpb.clear_changed(); }

//! Returns when input or a message has come since the scheduler's call, or shortly.
inline void doze(gr::block& block)
{
    constexpr int longest_ms = 50;
    auto& signals = block.detail()->d_tpb;
    gr::thread::scoped_lock lock(signals.mutex);
    if (!signals.input_changed)
        signals.input_cond.timed_wait(lock, boost::posix_time::milliseconds(longest_ms));
}

} // namespace gr::afec
