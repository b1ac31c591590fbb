// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/definitions.h"
#include "codes/block/repetition.h"
#include "codes/registry.h"
#include "codes/text.h"

namespace gr::afec {
namespace {

using namespace binary;

codec::sptr make_built_in(const definition& built_in)
{
    auto code = built_in.make();
    const double rate = double(code.k()) / (built_in.layout.gap_bits + code.n());
    code_info info{ built_in.name, "", rate, code.distance(), true, "" };
    return std::make_shared<word_codec>(info, std::move(code), built_in.layout);
}

codec::sptr make_linear(code_options& options)
{
    auto code = users_code(options);
    code_info info{ code.code(),
                    "linear(generator=" +
                        joined(spelled(code.generator(), code.n()), "/") + ")",
                    double(code.k()) / code.n(),
                    code.distance(),
                    true,
                    "" };
    return std::make_shared<word_codec>(info, std::move(code), word_layout{});
}

code_entry repeated(const std::string& name, int copies)
{
    return { name, [=](code_options&) { return make_repetition(name, copies); }, name };
}

} // namespace

std::vector<code_entry> block_codes()
{
    std::vector entries{ repeated("none", 1), repeated("rep3", 3), repeated("rep5", 5) };
    for (const auto& built_in : definitions()) {
        entries.push_back({ built_in.name,
                            [&](code_options&) { return make_built_in(built_in); },
                            built_in.liquid_name });
    }
    entries.push_back({ "linear", make_linear, "", true });
    return entries;
}

} // namespace gr::afec
