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
    for (const auto& entry : split(folded(ladder), ',')) {
        if (entry.find(':') != entry.npos)
            throw std::invalid_argument("the modem is yours, so " + in_quotes(entry) +
                                        " must be a bare code, without a modulation");
        if (entry.empty())
            continue;
        const auto code = codec::make(entry.substr(0, entry.find('@')));
        const auto& first = d_ladder.emplace(id_of(*code), code).first->second->info();
        if (first.name != code->info().name)
            throw std::invalid_argument("a header cannot tell " + first.name + " from " +
                                        code->info().name + "; leave one out");
    }
    if (d_ladder.empty())
        throw std::invalid_argument("a ladder needs codes, such as g2412,h74,secded7264");
}

unsigned code_book::id_of(const codec& code)
{
    return code_id(numbering, code.info().wire_name);
}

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

codec::sptr code_book::numbered(unsigned id)
{
    for (const auto* codes : { &d_ladder, &d_others }) {
        if (const auto found = codes->find(id); found != codes->end())
            return found->second;
    }
    const std::string name = registered_code(numbering, id);
    if (name.empty())
        return nullptr;
    if (d_others.size() == most_others)
        d_others.clear();
    return d_others[id] = codec::make(name);
}

codec::sptr code_book::named(const std::string& code)
{
    for (const auto* codes : { &d_ladder, &d_others }) {
        for (const auto& [id, known] : *codes) {
            if (known->info().name == code)
                return known;
        }
    }
    const auto wanted = codec::make(code);
    const auto known = numbered(id_of(*wanted));
    if (!known || known->info().wire_name != wanted->info().wire_name)
        throw std::invalid_argument("a header cannot name " + wanted->info().name +
                                    " unless it is in the ladder at both ends");
    return known;
}

} // namespace gr::afec
