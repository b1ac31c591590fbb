// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>
#include <gnuradio/logger.h>
#include <pmt/pmt.h>

namespace gr::afec::coding {

//! Makes a codec and logs its warning, if it has one.
codec::sptr open_codec(const std::string& code, gr::logger& log);

//! Whether to log the `count`th fault: ever more rarely, so that none floods the log.
constexpr bool is_worth_logging(std::uint64_t count)
{
    return (count & (count - 1)) == 0;
}

// Several message lengths can share a coded length. Where a decoder sees only the coded
// length, it assumes the longest of them, so the encoder pads its message to that.

//! The message length that a decoder assumes for `coded_bytes`, if none is over `limit`.
std::size_t assumed_length(const codec& c, std::size_t coded_bytes, std::size_t limit);

//! The key, for tags and metadata, of the number of zero bytes that were added. Each
//! further encoder wraps the value in a pair, behind what its decoder needs to restore
//! it.
const pmt::pmt_t& padding_key();

//! Whether `value` is padding that this code's encoder can have added to make `n` bytes.
bool is_own_padding(const codec& c, std::size_t n, const pmt::pmt_t& value);

} // namespace gr::afec::coding
