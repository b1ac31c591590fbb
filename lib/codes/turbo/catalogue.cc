// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/registry.h"

#include "codes/text.h"
#include "codes/turbo/turbo_codec.h"

namespace gr::afec {
namespace {

using turbo::comb;

constexpr long max_iterations = 100;

constexpr comb none = { 0, 1, 0 };
constexpr comb all = { 1, 1, 0 };

constexpr turbo::variant variants[] = {
    { "turbo14", { none, { all, all }, true }, 16, 240 },
    { "turbo13", { none, { all, all } }, 16, 180 },
    { "turbo12", { none, { { 1, 2, 0 }, { 1, 2, 1 } } }, 24, 120 },
    { "turbo23", { none, { { 1, 4, 0 }, { 1, 4, 2 } } }, 32, 80 },
    { "turbo34", { { 1, 15, 0 }, { { 1, 5, 0 }, { 1, 5, 2 } } }, 48, 64 },
    { "turbo78", { { 2, 35, 0 }, { { 1, 10, 0 }, { 1, 10, 5 } } }, 64, 48 },
};

codec::sptr make_turbo(const turbo::variant& code, code_options& options)
{
    const turbo::decoder_settings usual;
    turbo::decoder_settings settings;
    settings.iterations =
        options.number("iterations", 1, max_iterations).value_or(usual.iterations);
    settings.early_stop = options.number("early_stop", 0, 1).value_or(usual.early_stop);

    std::vector<std::string> changed;
    if (settings.iterations != usual.iterations)
        changed.push_back("iterations=" + std::to_string(settings.iterations));
    if (!settings.early_stop)
        changed.push_back("early_stop=0");

    code_info info;
    info.wire_name = code.name;
    info.name =
        info.wire_name + (changed.empty() ? "" : "(" + joined(changed, ",") + ")");
    info.rate = double(turbo::max_block_bytes) /
                turbo::coded_block_bytes(code, turbo::max_block_bytes);
    info.exact_counts = false;
    return std::make_shared<turbo::turbo_codec>(std::move(info), code, settings);
}

} // namespace

std::vector<code_entry> turbo_codes()
{
    std::vector<code_entry> entries;
    for (const auto& code : variants)
        entries.push_back({ code.name, [&code](code_options& options) {
                               return make_turbo(code, options);
                           } });
    return entries;
}

} // namespace gr::afec
