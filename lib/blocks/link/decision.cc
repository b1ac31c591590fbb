// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link/decision.h"

#include "blocks/link/dictionary.h"
#include "blocks/link/report.h"

#include <cmath>
#include <stdexcept>

namespace gr::afec {
namespace {

std::optional<std::string> name_field(const pmt::pmt_t& message, const char* key)
{
    const auto value = field(message, key);
    if (pmt::is_null(value))
        return std::nullopt;
    return pmt::symbol_to_string(value);
}

std::optional<double> time_field(const pmt::pmt_t& message, const char* key)
{
    const auto value = field(message, key);
    if (pmt::is_null(value))
        return std::nullopt;
    if (std::isnan(pmt::to_double(value)))
        throw std::invalid_argument(std::string(key) + " is not a number");
    return pmt::to_double(value);
}

} // namespace

decision::decision(const pmt::pmt_t& message)
{
    if (pmt::is_symbol(message)) {
        rung = pmt::symbol_to_string(message);
        return;
    }
    rung = name_field(message, "rung");
    fallback = name_field(message, "fallback");
    time_s = time_field(message, "time_s");
    news = receipt_in(message);
    if (!rung && !news)
        throw std::invalid_argument("it has neither rung nor missing");
}

std::optional<double> covered_until_s(const pmt::pmt_t& message)
{
    return pmt::is_symbol(message) ? std::nullopt : time_field(message, "until_s");
}

} // namespace gr::afec
