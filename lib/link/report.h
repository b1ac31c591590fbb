// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receipt.h"

#include <optional>
#include <string>
#include <string_view>

namespace gr::afec {

//! What a receiver tells a controller. afec.control.Report says what each part means.
struct report {
    struct esn0_estimate {
        double mean_db, error_db, low_db, high_db;
        double measured_s;
    };

    double time_s = 0, next_time_s = 0;
    std::uint64_t source = 0;
    std::uint64_t frames = 0, frames_heard = 0, frames_lost = 0;
    std::uint64_t bits = 0, bits_corrected = 0;
    std::optional<esn0_estimate> esn0;
    std::string rung; //!< empty if unknown; never packed
    std::optional<frame_id> echo;
    std::optional<receipt> news;
    double latency_s = 0; //!< the lifetime of the words heard; 0 if they have none
    //! On a two-way link, the wait in the queue of the end that reports.
    double queue_s = 0;

    //! The bytes that docs/reference/return-path.md specifies. A receipt that would not
    //! fit in `room` loses its newest words, and has its last ranges joined into one.
    std::string pack(std::size_t room = SIZE_MAX) const;

    //! \throws std::invalid_argument if they are malformed, or of another version
    static report unpack(std::string_view bytes);

    //! \throws std::invalid_argument if a part is impossible
    void check() const;
};

//! \throws std::invalid_argument unless these are ascending pairs of offsets
std::vector<byte_range> ranges_between(const std::vector<double>& edges);

//! \throws std::invalid_argument unless these are pairs of a sequence number and bytes
std::vector<shortfall> shortfalls_in(const std::vector<double>& numbers);

} // namespace gr::afec
