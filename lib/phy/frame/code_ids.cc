// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/code_ids.h"

#include <gnuradio/afec/checks.h>

#include <algorithm>
#include <vector>

namespace gr::afec {
namespace {

constexpr unsigned ids_per_family = 64;
constexpr unsigned first_hashed_id = 512;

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

} // namespace

std::uint32_t code_hash(const std::string& wire_name)
{
    return crc32(reinterpret_cast<const std::uint8_t*>(wire_name.data()),
                 wire_name.size());
}

unsigned code_id(const std::string& wire_name)
{
    unsigned first = 0;
    for (const auto& names : families()) {
        const auto found = std::find(names.begin(), names.end(), wire_name);
        if (found != names.end())
            return first + static_cast<unsigned>(found - names.begin());
        first += ids_per_family;
    }
    return first_hashed_id + code_hash(wire_name) % first_hashed_id;
}

std::string registered_code(unsigned id)
{
    const unsigned family = id / ids_per_family, member = id % ids_per_family;
    return family < families().size() && member < families()[family].size()
               ? families()[family][member]
               : "";
}

} // namespace gr::afec
