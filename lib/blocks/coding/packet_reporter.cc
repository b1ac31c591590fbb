// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/coding/packet_reporter.h"

#include "blocks/link/messages.h"
#include "codes/in_range.h"

#include <utility>

namespace gr::afec::coding {

packet_reporter::packet_reporter(gr::basic_block& owner, double report_rate)
    : d_period_s(
          report_rate == 0 ? 0 : 1 / in_range("report_rate", report_rate, 0.001, 1000)),
      d_port(owner, "reports")
{
}

void packet_reporter::start()
{
    stop();
    if (d_period_s == 0)
        return;
    d_timer = gr::thread::thread([this] {
        while (true) { // until stop() interrupts the sleep
            boost::this_thread::sleep(
                boost::posix_time::microseconds(long(1e6 * d_period_s)));
            flush();
        }
    });
}

void packet_reporter::stop()
{
    const boost::this_thread::disable_interruption even_if_we_are_interrupted;
    d_timer.interrupt();
    if (d_timer.joinable())
        d_timer.join();
}

void packet_reporter::add(const packet_reading& packet, std::uint64_t missing)
{
    {
        const std::lock_guard lock(d_mutex);
        const bool is_intact = packet.status == packet_reading::outcome::intact;
        d_reporter.add_missing(missing);
        // The loss of any other packet says nothing of its code.
        if (is_intact || packet.status == packet_reading::outcome::failed)
            d_reporter.add(
                { is_intact, packet.code->info().name, packet.bits, packet.errors });
        else
            d_reporter.add_missing(1, packet.bits, packet.errors);
    }
    if (d_period_s == 0)
        flush();
}

void packet_reporter::flush()
{
    const std::lock_guard lock(d_mutex);
    if (d_reporter.empty() || !d_port.connected())
        return;

    const std::chrono::duration<double> age = std::chrono::steady_clock::now() - d_origin;
    const double since_s = age.count() - std::exchange(d_reported_s, age.count());
    const double next_s = age.count() + std::min(since_s, std::max(d_period_s, 1.0));
    d_port.publish(message_of(d_reporter.take(age.count(), next_s)));
}

} // namespace gr::afec::coding
