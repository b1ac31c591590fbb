// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/link/link_clock.h"
#include "phy/frame/frame_reader.h"
#include "phy/stream/receipt.h"

#include <pmt/pmt.h>

#include <cmath>
#include <optional>

namespace gr::afec {

//! Sums up frame slots into reports, at a fixed rate in link time.
class reporter
{
public:
    //! The interval is the nearest whole number of frames; a rate of 0 means one frame.
    reporter(const link_clock& clock, double report_rate);

    void add(const frame_reading& frame);

    std::uint64_t slots() const noexcept { return d_slots; }
    bool due() const noexcept { return d_slots >= d_due_slot; }

    //! The report on the slots since the last. The first, on none, is due at time 0.
    pmt::pmt_t take(const std::optional<receipt>& news);

private:
    struct sums {
        long slots = 0, heard = 0, intact = 0;
        long bits = 0, corrected = 0;
        double esn0_db = 0, variance = 0, slot = 0;
        double lowest_db = HUGE_VAL, highest_db = -HUGE_VAL;
        const rung* on = nullptr;
    };

    link_clock d_clock;
    std::uint64_t d_interval = 1;
    long d_source;
    std::uint64_t d_slots = 0, d_due_slot = 0;
    sums d_sums;
};

} // namespace gr::afec
