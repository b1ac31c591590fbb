// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/definitions.h"
#include "codes/block/golay_product.h"
#include "codes/block/nibble_codec.h"
#include "codes/block/repetition.h"
#include "codes/registry.h"
#include "codes/text.h"

namespace gr::afec {
namespace {

using namespace binary;

codec::sptr make_word_codec(const std::string& name,
                            const std::string& wire_name,
                            const linear_code& code,
                            const word_layout& layout)
{
    code_info info;
    info.name = name;
    info.wire_name = wire_name;
    if (code.n() == 8 && code.k() == 4)
        return std::make_shared<nibble_codec>(info, code);
    return std::make_shared<word_codec>(info, code, layout);
}

codec::sptr make_linear(code_options& options)
{
    const auto code = users_code(options);
    const auto rows = joined(spelled(code.generator(), code.n()), "/");
    return make_word_codec(code.code(), "linear(generator=" + rows + ")", code, {});
}

code_entry repeated(const std::string& name, int copies)
{
    return { name, [=](code_options&) { return make_repetition(name, copies); }, name };
}

} // namespace

std::vector<code_entry> block_codes()
{
    std::vector entries{ repeated("none", 1), repeated("rep3", 3), repeated("rep5", 5) };
    for (const auto& code : definitions()) {
        const auto make = [&](code_options&) {
            return make_word_codec(code.name, code.name, code.make(), code.layout);
        };
        entries.push_back({ code.name, make, code.liquid_name });
    }
    entries.push_back({ "golay2x", make_golay_product });
    entries.push_back({ "linear", make_linear, "", true });
    return entries;
}

} // namespace gr::afec
