// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link/decision.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace gr::afec {
namespace {

pmt::pmt_t field(const pmt::pmt_t& message, const char* key)
{
    return pmt::dict_ref(message, pmt::intern(key), pmt::PMT_NIL);
}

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

std::optional<receipt> receipt_fields(const pmt::pmt_t& message)
{
    const auto missing = field(message, "missing");
    if (pmt::is_null(missing))
        return std::nullopt;

    receipt news;
    news.stream = pmt::to_uint64(field(message, "stream"));
    news.sequence = pmt::to_uint64(field(message, "sequence"));
    std::vector<std::uint64_t> edges;
    for (const double edge : pmt::f64vector_elements(missing)) {
        if (!(edge >= 0 && edge <= endless))
            throw std::invalid_argument("missing holds an impossible offset");
        edges.push_back(edge);
    }
    const auto disorder =
        std::adjacent_find(edges.begin(), edges.end(), std::greater_equal());
    if (edges.size() % 2 != 0 || disorder != edges.end())
        throw std::invalid_argument("missing must hold ascending pairs of offsets");
    for (std::size_t i = 0; i < edges.size(); i += 2)
        news.missing.push_back({ edges[i], edges[i + 1] });
    return news;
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
    news = receipt_fields(message);
    if (!rung && !news)
        throw std::invalid_argument("it has neither rung nor missing");
}

std::optional<double> covered_until_s(const pmt::pmt_t& message)
{
    return pmt::is_symbol(message) ? std::nullopt : time_field(message, "until_s");
}

} // namespace gr::afec
