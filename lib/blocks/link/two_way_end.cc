// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/two_way_end.h>

#include "blocks/link/station.h"

namespace gr::afec {

two_way_end::two_way_end(const framer_settings& sending,
                         const deframer_settings& receiving,
                         const std::string& key,
                         double lead_s,
                         gr::block_sptr timekeeper,
                         double sample_rate)
    : d_station(std::make_shared<station>(sending))
{
    if (!sending.pdus || !sending.fill_idle || sending.lockstep)
        throw std::invalid_argument(
            "a two-way link needs pdus and fill_idle, and no lockstep");
    const link_time time(sending.symbol_rate);
    auto& two_way = d_station->two_way.emplace(
        d_station->sending, time, report_interval(receiving), key);

    paced_clock::reader radio_s = paced_clock::computer_s;
    if (timekeeper)
        radio_s = [=] { return timekeeper->nitems_read(0) / sample_rate; };
    auto clock = std::make_unique<paced_clock>(
        time, time.seconds(sending.frame_symbols), lead_s, radio_s, [&two_way] {
            return two_way.awaits_decision;
        });
    d_framer = make_framer(sending, d_station, std::move(clock));
    d_deframer = make_deframer(receiving, d_station);
}

two_way_status two_way_end::status() const
{
    const std::lock_guard lock(d_station->mutex);
    return d_station->two_way->status();
}

} // namespace gr::afec
