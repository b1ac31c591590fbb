// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/stream/receipt.h"

#include <pmt/pmt.h>

#include <optional>
#include <string>

namespace gr::afec {

//! What a receiver tells a controller. The keys of its message are the fields of
//! afec.control.Report, which says what each means.
struct report {
    struct esn0_estimate {
        double mean_db, error_db, low_db, high_db;
        double measured_s;
    };

    double time_s = 0, next_time_s = 0;
    long source = 0;
    long frames = 0, frames_heard = 0, frames_lost = 0;
    long bits = 0, bits_corrected = 0;
    std::optional<esn0_estimate> esn0;
    std::optional<std::string> rung;
    std::optional<receipt> news;

    pmt::pmt_t message() const;
};

//! The receipt in a report's message, or in a decision that passes it on.
//! \throws std::exception if it is malformed
std::optional<receipt> receipt_in(const pmt::pmt_t& message);

} // namespace gr::afec
