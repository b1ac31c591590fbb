// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/stream/receipt.h"

#include <pmt/pmt.h>

#include <optional>
#include <string>

namespace gr::afec {

//! A message on the framer's port `decisions`.
struct decision {
    //! Takes a dictionary, or a rung's name alone.
    //! \throws std::exception if it is malformed
    explicit decision(const pmt::pmt_t& message);

    std::optional<std::string> rung, fallback;
    std::optional<double> time_s;
    std::optional<receipt> news;
};

//! The `until_s` of a message that may be malformed in other ways.
std::optional<double> covered_until_s(const pmt::pmt_t& message);

} // namespace gr::afec
