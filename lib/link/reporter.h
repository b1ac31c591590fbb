// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/report.h"

#include <cmath>

namespace gr::afec {

//! Sums up frames or packets into reports. Its owner keeps the time.
class reporter
{
public:
    //! A frame or a packet whose header was heard.
    struct arrival {
        bool intact = false;
        std::string_view rung; //!< empty if it is unknown
        std::uint64_t bits = 0, errors = 0;
    };

    reporter();

    void add(const arrival& a);

    //! Those that were not heard. A packet may still have shown some `bits` and `errors`.
    void add_missing(std::uint64_t n, std::uint64_t bits = 0, std::uint64_t errors = 0);

    //! The Es/N0 of the last arrival, whose middle was at `time_s`.
    void add_estimate(double esn0_db, double error_db, double time_s);

    bool empty() const noexcept { return d_next.frames == 0; }

    //! The report on all since the last.
    report take(double time_s, double next_time_s);

private:
    struct estimate_sums {
        double count = 0, esn0_db = 0, variance = 0, time_s = 0;
        double lowest_db = HUGE_VAL, highest_db = -HUGE_VAL;
    };

    const std::uint32_t d_source;
    report d_next;
    estimate_sums d_sums;
};

} // namespace gr::afec
