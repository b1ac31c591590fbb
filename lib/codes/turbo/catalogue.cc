// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/registry.h"

#include "codes/text.h"
#include "codes/turbo/ccsds_codec.h"
#include "codes/turbo/turbo_codec.h"

namespace gr::afec {
namespace {

using turbo::comb;

constexpr long max_iterations = 100;
constexpr unsigned ccsds_iterations = 24;

constexpr comb none = { 0, 1, 0 };
constexpr comb all = { 1, 1, 0 };

constexpr comb one_in(unsigned period, unsigned phase) { return { 1, period, phase }; }

// Above rate 1/2, some message bits give way to parity bits. That costs little in the
// waterfall and removes most of the lightest codewords. No parity's period is a multiple
// of 7, or it would miss the same responses of its encoder for ever.
// clang-format off
constexpr turbo::variant variants[] = {
    // name        dropped       parity                          extra  avoids run_in sure
    { "turbo14", { none,         { all,          all },          true,  false }, 16, 240 },
    { "turbo13", { none,         { all,          all },          false, false }, 16, 180 },
    { "turbo12", { none,         { one_in(2, 0), one_in(2, 1) }, false, false }, 16, 120 },
    { "turbo23", { { 1, 12, 0 }, { one_in(3, 0), one_in(4, 2) }, false, true },  24, 80 },
    { "turbo34", { { 7, 60, 0 }, { one_in(4, 0), one_in(5, 2) }, false, true },  32, 64 },
    { "turbo78", { { 5, 63, 0 }, { one_in(9, 0), one_in(9, 2) }, false, true },  48, 48 },
};
// clang-format on

//! Adds the settings that are not the `usual` ones to the options of a name.
turbo::decoder_settings take_settings(code_options& options,
                                      const turbo::decoder_settings& usual,
                                      std::vector<std::string>& changed)
{
    turbo::decoder_settings settings;
    settings.iterations =
        options.number("iterations", 1, max_iterations).value_or(usual.iterations);
    settings.early_stop = options.number("early_stop", 0, 1).value_or(usual.early_stop);
    if (settings.iterations != usual.iterations)
        changed.push_back("iterations=" + std::to_string(settings.iterations));
    if (!settings.early_stop)
        changed.push_back("early_stop=0");
    return settings;
}

codec::sptr make_ccsds(code_options& options)
{
    const auto rate = options.ratio("rate", { 1, 6 }, { 1, 2 });
    if (!rate || rate->numerator != 1 || rate->denominator == 5)
        options.refuse("it needs a rate, one of 1/2, 1/3, 1/4, 1/6");
    const long k = options.number("k", 1, 1 << 20).value_or(1784);
    if (k != 1784 && k != 3568 && k != 7136 && k != 8920)
        options.refuse("k must be 1784, 3568, 7136 or 8920, not " + std::to_string(k));

    std::vector<std::string> listed = { "rate=" + rate->text(),
                                        "k=" + std::to_string(k) };
    code_info info;
    info.wire_name = "ccsds_turbo(" + joined(listed, ",") + ")";
    const auto settings = take_settings(options, { ccsds_iterations, true }, listed);
    info.name = "ccsds_turbo(" + joined(listed, ",") + ")";
    info.exact_counts = false;
    return turbo::ccsds::make_codec(std::move(info), k, rate->denominator, settings);
}

codec::sptr make_turbo(const turbo::variant& code, code_options& options)
{
    std::vector<std::string> changed;
    const auto settings = take_settings(options, {}, changed);

    code_info info;
    info.wire_name = code.name;
    info.name =
        info.wire_name + (changed.empty() ? "" : "(" + joined(changed, ",") + ")");
    info.rate = double(turbo::max_block_bytes) /
                turbo::coded_block_bytes(code, turbo::max_block_bytes);
    info.exact_counts = false;
    return turbo::make_codec(std::move(info), code, settings);
}

} // namespace

std::vector<code_entry> turbo_codes()
{
    std::vector<code_entry> entries;
    for (const auto& code : variants)
        entries.push_back({ code.name, [&code](code_options& options) {
                               return make_turbo(code, options);
                           } });
    entries.push_back({ "ccsds_turbo", make_ccsds, "", true });
    return entries;
}

} // namespace gr::afec
