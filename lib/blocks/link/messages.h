// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/decision.h"
#include "link/report.h"

#include <pmt/pmt.h>

namespace gr::afec {

// Reports and decisions as messages, whose keys docs/reference/link-blocks.md lists. What
// reads one throws std::exception if it is malformed.

pmt::pmt_t message_of(const report& r);

//! Takes a dictionary, or a rung's name alone.
decision decision_in(const pmt::pmt_t& message);

//! The `until_s` of a decision that may be malformed in other ways.
std::optional<double> covered_until_s(const pmt::pmt_t& message);

} // namespace gr::afec
