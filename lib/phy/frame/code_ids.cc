// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/code_ids.h"

#include <gnuradio/afec/checks.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <optional>
#include <vector>

namespace gr::afec {
namespace {

constexpr unsigned ids_per_family = 64;

struct id_range {
    unsigned first, count;
};
constexpr id_range hashed_in_version_1{ 512, 512 }, hashed_in_version_2{ 256, 256 };

//! From version 2, each of these has a number for each of rates().
constexpr const char* ldpc_families[] = { "nr_ldpc", "long_ldpc" };
constexpr unsigned first_ldpc_id = 512, ids_per_ldpc_family = 256;

// Recordings hold these numbers: add to the end of a family, and never move a name.
const std::vector<std::vector<std::string>>& families()
{
    // clang-format off
    static const std::vector<std::vector<std::string>> names = {
        { "none", "rep3", "rep5", "h74", "h84", "h128", "h1511", "h3126", "h6357", "g2412",
          "g2312", "secded2216", "secded3932", "secded7264", "golay2x" },
        { "v27", "v29", "v39", "v615", "v47", "ccsds_conv",
          "v27p23", "v27p34", "v27p45", "v27p56", "v27p67", "v27p78",
          "v29p23", "v29p34", "v29p45", "v29p56", "v29p67", "v29p78",
          "v29p34x", "v29p45x", "v29p56x", "v29p67x", "v29p78x" },
        { "rs8", "ccsds_rs", "ccsds_rs_dual" },
        { "turbo14", "turbo13", "turbo12", "turbo23", "turbo34", "turbo78" },
    };
    // clang-format on
    return names;
}

std::optional<unsigned> registered_id(const std::string& wire_name)
{
    unsigned first = 0;
    for (const auto& names : families()) {
        const auto found = std::find(names.begin(), names.end(), wire_name);
        if (found != names.end())
            return first + static_cast<unsigned>(found - names.begin());
        first += ids_per_family;
    }
    return std::nullopt;
}

struct fraction {
    unsigned long above, below;

    double value() const { return double(above) / below; }
    std::string text() const
    {
        return std::to_string(above) + "/" + std::to_string(below);
    }
};

//! The fractions from 1/8 to 15/16 whose denominator is at most 16 or divides 240,
//! rising.
const std::vector<fraction>& rates()
{
    static const auto list = [] {
        std::vector<fraction> found;
        for (unsigned long below = 2; below <= 240; ++below) {
            for (unsigned long above = 1; above < below; ++above) {
                if ((below <= 16 || 240 % below == 0) && std::gcd(above, below) == 1 &&
                    8 * above >= below && 16 * above <= 15 * below)
                    found.push_back({ above, below });
            }
        }
        std::sort(found.begin(), found.end(), [](auto a, auto b) {
            return a.value() < b.value();
        });
        return found;
    }();
    return list;
}

//! A lone LDPC code that is given by its rate, as in "nr_ldpc(rate=3/4,iterations=9)".
struct ldpc_name {
    unsigned family;
    unsigned nearest_rate; //!< counted along rates()
    std::string rest;      //!< what follows the rate

    std::string text() const
    {
        return std::string(ldpc_families[family]) +
               "(rate=" + rates()[nearest_rate].text() + rest;
    }
};

std::optional<ldpc_name> read_ldpc_name(const std::string& name)
{
    for (unsigned family = 0; family < std::size(ldpc_families); ++family) {
        const std::string form = std::string(ldpc_families[family]) + "(rate=%lu/%lu%n";
        fraction rate{};
        int end = 0;
        if (name.find('+') != name.npos ||
            std::sscanf(name.c_str(), form.c_str(), &rate.above, &rate.below, &end) != 2)
            continue;
        const auto nearest =
            std::min_element(rates().begin(), rates().end(), [&](auto a, auto b) {
                return std::abs(a.value() - rate.value()) <
                       std::abs(b.value() - rate.value());
            });
        return ldpc_name{ family, unsigned(nearest - rates().begin()), name.substr(end) };
    }
    return std::nullopt;
}

} // namespace

std::uint32_t code_hash(const std::string& wire_name)
{
    return crc32(reinterpret_cast<const std::uint8_t*>(wire_name.data()),
                 wire_name.size());
}

unsigned code_id(unsigned version, const std::string& wire_name)
{
    if (const auto id = registered_id(wire_name))
        return *id;
    if (const auto ldpc = read_ldpc_name(wire_name); ldpc && version >= 2)
        return first_ldpc_id + ldpc->family * ids_per_ldpc_family + ldpc->nearest_rate;
    const auto hashed = version == 1 ? hashed_in_version_1 : hashed_in_version_2;
    return hashed.first + code_hash(wire_name) % hashed.count;
}

std::string registered_code(unsigned version, unsigned id)
{
    if (version >= 2 && id >= first_ldpc_id) {
        const unsigned place = id - first_ldpc_id;
        const ldpc_name ldpc{ place / ids_per_ldpc_family,
                              place % ids_per_ldpc_family,
                              ")" };
        return ldpc.nearest_rate < rates().size() ? ldpc.text() : "";
    }
    const unsigned family = id / ids_per_family, member = id % ids_per_family;
    return family < families().size() && member < families()[family].size()
               ? families()[family][member]
               : "";
}

std::string with_nameable_rate(const std::string& name)
{
    const auto ldpc = read_ldpc_name(name);
    return ldpc ? ldpc->text() : name;
}

} // namespace gr::afec
