// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/code_ids.h"

#include <gnuradio/afec/checks.h>

#include "codes/fraction.h"

#include <algorithm>
#include <cmath>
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

//! The fractions from 1/8 to 15/16 whose denominator is at most 16 or divides 240,
//! rising.
const std::vector<fraction>& rates()
{
    static const auto list = [] {
        std::vector<fraction> found;
        for (unsigned below = 2; below <= 240; ++below) {
            for (unsigned above = 1; above < below; ++above) {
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

//! The number of a lone LDPC code that is given by its rate: that of the nearest rate.
std::optional<unsigned> ldpc_id(const code_info& code)
{
    for (unsigned family = 0; family < std::size(ldpc_families); ++family) {
        if (code.family != ldpc_families[family])
            continue;
        const auto nearest =
            std::min_element(rates().begin(), rates().end(), [&](auto a, auto b) {
                return std::abs(a.value() - code.rate) < std::abs(b.value() - code.rate);
            });
        return first_ldpc_id + family * ids_per_ldpc_family + (nearest - rates().begin());
    }
    return std::nullopt;
}

unsigned id_under(const std::string& wire_name, unsigned version, const code_info& code)
{
    if (const auto id = registered_id(wire_name))
        return *id;
    if (const auto id = ldpc_id(code); id && version >= 2)
        return *id;
    const auto hashed = version == 1 ? hashed_in_version_1 : hashed_in_version_2;
    return hashed.first + code_hash(wire_name) % hashed.count;
}

} // namespace

std::uint32_t code_hash(const std::string& wire_name)
{
    return crc32(reinterpret_cast<const std::uint8_t*>(wire_name.data()),
                 wire_name.size());
}

unsigned code_id(unsigned version, const code_info& code)
{
    return id_under(code.wire_name, version, code);
}

std::set<unsigned> stored_code_ids(unsigned version, const code_info& code)
{
    return { code_id(version, code), id_under(code.path_wire_name, version, code) };
}

std::string registered_code(unsigned version, unsigned id)
{
    if (version >= 2 && id >= first_ldpc_id) {
        const std::string family =
            ldpc_families[(id - first_ldpc_id) / ids_per_ldpc_family];
        const unsigned rate = id % ids_per_ldpc_family;
        return rate < rates().size() ? family + "(rate=" + rates()[rate].text() + ")"
                                     : "";
    }
    const unsigned family = id / ids_per_family, member = id % ids_per_family;
    return family < families().size() && member < families()[family].size()
               ? families()[family][member]
               : "";
}

codec::sptr make_nameable_code(const std::string& text)
{
    const auto code = codec::make(text);
    const auto& info = code->info();
    const auto id = ldpc_id(info);
    std::string name = id ? registered_code(2, *id) : info.wire_name;
    if (name == info.wire_name)
        return code;
    name.pop_back(); // the decoder's options follow the rate
    return codec::make(name + info.name.substr(info.wire_name.size() - 1));
}

} // namespace gr::afec
