// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/coding/packet_reporter.h"

#include "blocks/link/report.h"
#include "codes/in_range.h"

#include <random>
#include <utility>

namespace gr::afec::coding {

packet_reporter::packet_reporter(gr::basic_block& owner, double report_rate)
    : d_period_s(
          report_rate == 0 ? 0 : 1 / in_range("report_rate", report_rate, 0.001, 1000)),
      d_source(std::random_device()()),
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
        d_sums.packets += 1 + missing;
        d_sums.intact += is_intact;
        d_sums.bits += packet.bits;
        d_sums.errors += packet.errors;
        // The loss of any other packet says nothing of its code.
        if (is_intact || packet.status == packet_reading::outcome::failed) {
            ++d_sums.heard;
            d_sums.code = packet.code->info().name;
        }
    }
    if (d_period_s == 0)
        flush();
}

void packet_reporter::flush()
{
    const std::lock_guard lock(d_mutex);
    const sums s = std::exchange(d_sums, {});
    if (s.packets == 0 || !d_port.connected())
        return;

    const std::chrono::duration<double> age = std::chrono::steady_clock::now() - d_origin;
    const double since_s = age.count() - std::exchange(d_reported_s, age.count());
    report r;
    r.time_s = age.count();
    r.next_time_s = age.count() + std::min(since_s, std::max(d_period_s, 1.0));
    r.source = d_source;
    r.frames = s.packets;
    r.frames_heard = s.heard;
    r.frames_lost = s.packets - s.intact;
    r.bits = s.bits;
    r.bits_corrected = s.errors;
    if (s.heard > 0)
        r.rung = s.code;
    d_port.publish(r.message());
}

} // namespace gr::afec::coding
