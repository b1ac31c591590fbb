// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/coding/codec_use.h"

#include <algorithm>

namespace gr::afec::coding {

codec::sptr open_codec(const std::string& code, gr::logger& log)
{
    auto opened = codec::make(code);
    if (!opened->info().warning.empty())
        log.warn("{}", opened->info().warning);
    return opened;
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
