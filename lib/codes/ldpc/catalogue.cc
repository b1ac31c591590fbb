// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/registry.h"

#include "codes/ldpc/rate_codec.h"
#include "codes/ldpc/single_block_codec.h"

#include <algorithm>

namespace gr::afec {
namespace {

constexpr fraction lowest_rate = { 1, 8 }, highest_rate = { 15, 16 };
constexpr long max_iterations = 1000;
constexpr long max_sent_bits = 1 << 20;

ldpc::decoder_settings take_settings(code_options& options)
{
    ldpc::decoder_settings settings;
    settings.iterations =
        options.number("iterations", 1, max_iterations).value_or(settings.iterations);
    settings.early_stop =
        options.number("early_stop", 0, 1).value_or(settings.early_stop);
    return settings;
}

code_info describe(const code_options& options,
                   const std::string& wire_options,
                   const ldpc::decoder_settings& settings,
                   double rate)
{
    std::string changed;
    if (settings.iterations != ldpc::decoder_settings{}.iterations)
        changed += ",iterations=" + std::to_string(settings.iterations);
    if (!settings.early_stop)
        changed += ",early_stop=0";

    code_info info;
    info.wire_name = options.name() + "(" + wire_options + ")";
    info.name = options.name() + "(" + wire_options + changed + ")";
    info.rate = rate;
    info.exact_counts = false;
    return info;
}

codec::sptr
make_at_rate(const ldpc::block_rule& rule, fraction rate, code_options& options)
{
    const auto settings = take_settings(options);
    return ldpc::make_rate_codec(
        describe(options, "rate=" + rate.text(), settings, rate.value()),
        rule,
        rate,
        settings);
}

codec::sptr make_nr(code_options& options)
{
    const auto rate = options.ratio("rate", lowest_rate, highest_rate);
    const auto bg = options.number("bg", 1, 2);
    const auto e = options.number("e", 1, max_sent_bits);
    const auto rv = options.number("rv", 0, 3);
    const auto qm = options.number("qm", 1, 10);
    if (rate && (bg || e || rv || qm))
        options.refuse(
            "rate chooses the blocks itself, so it cannot go with bg, e, rv or qm");
    if (rate)
        return make_at_rate(ldpc::standard_blocks, *rate, options);

    const auto settings = take_settings(options);
    options.finish();
    if (!bg || !e)
        options.refuse("it needs a rate, as in nr_ldpc(rate=3/4), or a base graph and a "
                       "number of coded bits, as in nr_ldpc(bg=1,e=9504)");
    const ldpc::rate_matching matching = { *bg == 1 ? &ldpc::base_graph_1
                                                    : &ldpc::base_graph_2,
                                           std::size_t(*e),
                                           std::size_t(rv.value_or(0)),
                                           std::size_t(qm.value_or(1)) };
    const std::string width = std::to_string(matching.bits_per_symbol);
    if (matching.bits_per_symbol > 1 && matching.bits_per_symbol % 2 != 0)
        options.refuse("qm must be 1, 2, 4, 6, 8 or 10, not " + width);
    if (matching.sent_bits % matching.bits_per_symbol != 0)
        options.refuse("e must be a multiple of qm, and " + std::to_string(*e) +
                       " is not a multiple of " + width);

    const std::string wire_options =
        "bg=" + std::to_string(*bg) + ",e=" + std::to_string(*e) +
        ",rv=" + std::to_string(matching.redundancy_version) + ",qm=" + width;
    const double fullest = matching.base->max_message_bits() / 8 / double((*e + 7) / 8);
    return ldpc::make_single_block_codec(
        describe(options, wire_options, settings, std::min(fullest, 1.0)),
        matching,
        settings);
}

codec::sptr make_long(code_options& options)
{
    const auto rate = options.ratio("rate", lowest_rate, highest_rate);
    if (!rate)
        options.refuse("it needs a rate, as in long_ldpc(rate=3/4)");
    return make_at_rate(ldpc::long_blocks, *rate, options);
}

} // namespace

std::vector<code_entry> ldpc_codes()
{
    return { { "nr_ldpc", make_nr, "", true }, { "long_ldpc", make_long, "", true } };
}

} // namespace gr::afec
