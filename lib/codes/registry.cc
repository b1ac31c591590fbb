// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/registry.h"

#include <gnuradio/afec/simd_target.h>

#include "codes/concatenation.h"
#include "codes/text.h"

#include <stdexcept>

namespace gr::afec {
namespace {

const std::vector<code_entry>& registry()
{
    static const auto entries = [] {
        std::vector<code_entry> all;
        for (const auto family : { block_codes,
                                   convolutional_codes,
                                   reed_solomon_codes,
                                   turbo_codes,
                                   ldpc_codes }) {
            const auto members = family();
            all.insert(all.end(), members.begin(), members.end());
        }
        return all;
    }();
    return entries;
}

} // namespace

bool answers_to(const std::string& asked,
                const std::string& name,
                const std::string& liquid_name)
{
    return asked == name ||
           (!liquid_name.empty() && asked == "liquid_fec_" + liquid_name);
}

codec::sptr make_stage(std::string_view stage)
{
    code_options options(stage);
    for (const auto& entry : registry()) {
        if (answers_to(options.name(), entry.name, entry.liquid_name)) {
            auto made = entry.make(options);
            options.finish();
            return made;
        }
    }
    std::vector<std::string> names;
    for (const auto& entry : registry())
        names.push_back(entry.needs_options ? entry.name + "(...)" : entry.name);
    throw std::invalid_argument("unknown code " + in_quotes(options.name()) +
                                "; the codes are " + joined(names, ", "));
}

codec::sptr codec::make(std::string_view code)
{
    simd_target(); // throws if the environment asks for a target that cannot run
    return concatenate(split(code, '+'));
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
