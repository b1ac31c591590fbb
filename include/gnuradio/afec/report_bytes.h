// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>
#include <pmt/pmt.h>

#include <string>

namespace gr::afec {

// A report's message to and from the bytes of docs/reference/return-path.md, which leave
// out its rung. Both throw std::invalid_argument for one that is malformed.

//! A receipt that would not fit in `room` bytes has its last ranges joined into one.
AFEC_API std::string pack_report(const pmt::pmt_t& message, std::size_t room = 1200);
AFEC_API pmt::pmt_t unpack_report(const std::string& bytes);

} // namespace gr::afec
