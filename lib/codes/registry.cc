// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/registry.h"

#include <gnuradio/afec/simd_target.h>

#include "codes/concatenation.h"
#include "codes/text.h"

#include <algorithm>
#include <stdexcept>

namespace gr::afec {
namespace {

const std::vector<code_entry>& registry()
{
    static const auto entries = [] {
        std::vector<code_entry> all;
        for (const auto& [family, members] : { std::pair("block", block_codes()),
                                               { "cyclic", cyclic_codes() },
                                               { "convolutional", convolutional_codes() },
                                               { "reed-solomon", reed_solomon_codes() },
                                               { "turbo", turbo_codes() },
                                               { "ldpc", ldpc_codes() } }) {
            for (const auto& entry : members)
                all.emplace_back(entry).family = family;
        }
        return all;
    }();
    return entries;
}

//! What people call a code, and its name here.
constexpr std::pair<std::string_view, std::string_view> aliases[] = {
    { "hamming74", "h74" },     { "hamming84", "h84" },     { "hamming128", "h128" },
    { "hamming1511", "h1511" }, { "hamming3126", "h3126" }, { "hamming6357", "h6357" },
    { "golay", "g2412" },       { "golay24", "g2412" },     { "golay2412", "g2412" },
    { "golay23", "g2312" },     { "golay2312", "g2312" },
};

} // namespace

bool answers_to(const std::string& asked,
                const std::string& name,
                const std::string& liquid_name)
{
    const std::pair<std::string_view, std::string_view> as_alias(asked, name);
    return asked == name ||
           std::count(std::begin(aliases), std::end(aliases), as_alias) ||
           (!liquid_name.empty() && asked == "liquid_fec_" + liquid_name);
}

static const code_entry& entry_named(const std::string& name)
{
    for (const auto& entry : registry()) {
        if (answers_to(name, entry.name, entry.liquid_name))
            return entry;
    }
    std::vector<std::string> names;
    for (const auto& entry : registry())
        names.push_back(entry.needs_options ? entry.name + "(...)" : entry.name);
    throw std::invalid_argument("unknown code " + in_quotes(name) + "; the codes are " +
                                joined(names, ", "));
}

codec::sptr make_stage(std::string_view stage)
{
    code_options options(stage);
    auto made = entry_named(options.name()).make(options);
    options.finish();
    return made;
}

codec::sptr codec::make(std::string_view code)
{
    simd_target(); // throws if the environment asks for a target that cannot run
    auto made = concatenate(split(code, '+'));
    if (auto& family = made->d_info.family; family.empty())
        family = entry_named(code_options(made->info().name).name()).family;
    return made;
}

std::vector<std::string> codes()
{
    std::vector<std::string> names;
    for (const auto& entry : registry()) {
        if (!entry.needs_options)
            names.push_back(entry.name);
    }
    return names;
}

} // namespace gr::afec
