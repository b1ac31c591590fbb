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
    //! These two are passed on from the report that it answers.
    std::optional<frame_id> echo;
    std::optional<receipt> news;
};

} // namespace gr::afec
