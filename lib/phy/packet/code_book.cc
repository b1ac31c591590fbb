// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/packet/code_book.h"

#include "codes/text.h"
#include "phy/frame/code_ids.h"

#include <algorithm>
#include <stdexcept>

namespace gr::afec {
namespace {

//! Packets number their codes as this version of the frame format does.
constexpr unsigned numbering = 2;

//! Codecs can be large, and the far end chooses which are opened.
constexpr std::size_t most_others = 8;

} // namespace

code_book::code_book(const std::string& ladder)
{
    for (const auto& entry : split(ladder, ',')) {
        if (split(entry, ':').size() > 1)
            throw std::invalid_argument("the modem is yours, so " + in_quotes(entry) +
                                        " must be a bare code, without a modulation");
        if (folded(entry).empty())
            continue;
        const auto code = codec::make(split(entry, '@').front());
        d_ladder.emplace(id_of(*code), code);
        for (const auto& other : d_listed[id_of(*code)]) {
            if (other->info().wire_name == code->info().wire_name &&
                other->info().content_name != code->info().content_name)
                throw std::invalid_argument("a header cannot tell " + other->info().name +
                                            " from " + code->info().name +
                                            "; leave one out");
        }
        for (const unsigned id : stored_code_ids(numbering, code->info()))
            d_listed[id].push_back(code);
    }
    if (d_ladder.empty())
        throw std::invalid_argument("a ladder needs codes, such as g2412,h74,secded7264");
}

unsigned code_book::id_of(const codec& code) { return code_id(numbering, code.info()); }

const codec::sptr& code_book::strongest() const
{
    const auto weakness = [](const auto& entry) {
        return std::pair(entry.second->info().rate, -entry.second->info().distance);
    };
    return std::min_element(
               d_ladder.begin(),
               d_ladder.end(),
               [&](const auto& a, const auto& b) { return weakness(a) < weakness(b); })
        ->second;
}

const std::vector<codec::sptr>& code_book::numbered(unsigned id)
{
    if (const auto listed = d_listed.find(id); listed != d_listed.end())
        return listed->second;
    if (d_others.count(id) == 0) {
        if (d_others.size() == most_others)
            d_others.clear();
        if (const auto name = registered_code(numbering, id); !name.empty())
            d_others[id] = { codec::make(name) };
    }
    return d_others[id];
}

codec::sptr code_book::named(const std::string& code)
{
    for (const auto& [id, listed] : d_ladder) {
        if (listed->info().name == code)
            return listed;
    }
    const auto wanted = codec::make(code);
    for (const auto& known : numbered(id_of(*wanted))) {
        if (known->info().wire_name == wanted->info().wire_name)
            return known;
    }
    throw std::invalid_argument("a header cannot name " + wanted->info().name +
                                " unless it is in the ladder at both ends");
}

} // namespace gr::afec
