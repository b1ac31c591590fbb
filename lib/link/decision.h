// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receipt.h"

#include <optional>
#include <string>

namespace gr::afec {

//! What a controller tells a sender. docs/reference/link-blocks.md describes each part.
struct decision {
    std::optional<std::string> rung, fallback;
    std::optional<double> time_s, until_s;
    std::optional<double> latency_s; //!< for a sender that has none of its own
    std::vector<double> yields;      //!< see harq_sender::set_yields()
    //! With less latency than this, words are spread and not resent on request.
    std::optional<double> spread_below_s;
    //! These two are passed on from the report that it answers.
    std::optional<frame_id> echo;
    std::optional<receipt> news;
};

} // namespace gr::afec
