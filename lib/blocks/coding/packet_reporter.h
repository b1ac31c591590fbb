// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/paced_port.h"
#include "link/reporter.h"
#include "phy/packet/packet_codec.h"

#include <gnuradio/thread/thread.h>

#include <chrono>
#include <mutex>

namespace gr::afec::coding {

//! Sends a reporter's reports on the port `reports`. Another's modem has no count of
//! symbols to serve as a clock, so they are timed by the computer's.
class packet_reporter
{
public:
    //! A rate of 0 reports each packet at once.
    packet_reporter(gr::basic_block& owner, double report_rate);
    ~packet_reporter() { stop(); }

    void start();
    void stop();

    //! Takes a packet, and the number that went missing before it.
    void add(const packet_reading& packet, std::uint64_t missing);

    //! Reports the packets since the last report, if there are any.
    void flush();

private:
    const double d_period_s;
    const std::chrono::steady_clock::time_point d_origin =
        std::chrono::steady_clock::now();
    gr::thread::thread d_timer;

    std::mutex d_mutex; //!< guards what follows
    paced_port d_port;
    reporter d_reporter;
    double d_reported_s = 0;
};

} // namespace gr::afec::coding
