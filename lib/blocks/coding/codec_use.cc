// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/coding/codec_use.h"

#include <algorithm>
#include <stdexcept>

namespace gr::afec::coding {

codec::sptr open_codec(const std::string& code, gr::logger& log)
{
    auto opened = codec::make(code);
    if (!opened->info().warning.empty())
        log.warn("{}", opened->info().warning);
    return opened;
}

std::size_t
checked(const char* name, std::int64_t value, std::int64_t low, std::int64_t high)
{
    if (value < low || value > high)
        throw std::invalid_argument(std::string(name) + " must be from " +
                                    std::to_string(low) + " to " + std::to_string(high) +
                                    ", not " + std::to_string(value));
    return value;
}

std::size_t assumed_length(const codec& c, std::size_t coded_bytes, std::size_t limit)
{
    return std::min(c.longest_message(coded_bytes), limit);
}

const pmt::pmt_t& padding_key()
{
    static const pmt::pmt_t key = pmt::mp("afec_padding");
    return key;
}

bool is_own_padding(const codec& c, std::size_t n, const pmt::pmt_t& value)
{
    if (!pmt::is_integer(value))
        return false;
    const std::size_t padding = pmt::to_long(value);
    return padding < n && c.encoded_length(n - padding) == c.encoded_length(n);
}

} // namespace gr::afec::coding
