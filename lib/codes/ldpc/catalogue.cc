// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/registry.h"

#include "codes/ldpc/alist.h"
#include "codes/ldpc/ccsds.h"
#include "codes/ldpc/dvbs2.h"
#include "codes/ldpc/rate_codec.h"
#include "codes/ldpc/single_block_codec.h"
#include "codes/ldpc/users_matrix.h"
#include "codes/text.h"

#include <algorithm>
#include <stdexcept>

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
    auto info = describe(options, "rate=" + rate.text(), settings, rate.value());
    info.family = options.name();
    return ldpc::make_rate_codec(info, rule, rate, settings);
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

//! For a codec that fills in its own rate, and counts from the word that it decodes.
code_info describe_fixed(const code_options& options,
                         const std::string& wire_options,
                         const ldpc::decoder_settings& settings)
{
    code_info info = describe(options, wire_options, settings, 1);
    info.exact_counts = true;
    return info;
}

codec::sptr make_dvbs2(code_options& options)
{
    const auto rate = options.ratio("rate", lowest_rate, highest_rate);
    const std::string frame = options.text("frame").value_or("normal");
    const auto settings = take_settings(options);
    if (frame != "normal" && frame != "short")
        options.refuse("frame must be normal or short, not " + in_quotes(frame));
    const bool is_short = frame == "short";
    std::vector<std::string> rates;
    for (const auto& table : ldpc::dvbs2_tables) {
        if (table.n != (is_short ? ldpc::dvbs2_short_bits : ldpc::dvbs2_normal_bits))
            continue;
        rates.push_back(table.rate.text());
        if (rate && rate->text() == rates.back())
            return ldpc::make_dvbs2(
                describe_fixed(options,
                               "rate=" + rates.back() + (is_short ? ",frame=short" : ""),
                               settings),
                table,
                settings);
    }
    options.refuse("a " + frame + " frame needs a rate, one of " + joined(rates, ", "));
}

codec::sptr make_ccsds(code_options& options)
{
    const auto asked = options.ratio("rate", lowest_rate, highest_rate);
    const std::string rate = asked ? asked->text() : "";
    const bool is_c2 = rate == "7/8";
    const std::size_t k = options.number("k", 1, max_sent_bits)
                              .value_or(is_c2 ? ldpc::c2_shortened_bits : 1024);
    const auto settings = take_settings(options);
    const auto info = describe_fixed(
        options,
        "rate=" + rate +
            (is_c2 && k == ldpc::c2_shortened_bits ? "" : ",k=" + std::to_string(k)),
        settings);
    if (is_c2) {
        if (k != ldpc::c2_shortened_bits && k != ldpc::c2_full_bits)
            options.refuse("at rate 7/8, k must be 7136 or 7154, not " +
                           std::to_string(k));
        return ldpc::make_c2(info, k, settings);
    }
    if (rate != "1/2" && rate != "2/3" && rate != "4/5")
        options.refuse("it needs a rate, one of 1/2, 2/3, 4/5, 7/8");
    if (k != 1024 && k != 4096 && k != 16384)
        options.refuse("k must be 1024, 4096 or 16384, not " + std::to_string(k));
    return ldpc::make_ar4ja(info, k, 2 * asked->numerator, settings);
}

codec::sptr make_users(code_options& options)
{
    const auto path = options.verbatim("alist");
    const std::string message = options.text("message").value_or("last");
    const auto stated_n = options.number("n", 1, max_sent_bits);
    const auto stated_k = options.number("k", 1, max_sent_bits);
    const auto stated_crc = options.number("crc", 0, 0xffffffff);
    const auto settings = take_settings(options);
    options.finish();
    if (!path)
        options.refuse("it needs a parity-check matrix, as in ldpc(alist=code.alist); "
                       "the standards' codes are nr_ldpc, dvbs2 and ccsds_ldpc");
    if (message != "first" && message != "last")
        options.refuse("message must be first or last, not " + in_quotes(message));

    // The end of a long path says more than its start.
    const std::string file =
        in_quotes(path->size() > 60 ? "..." + path->substr(path->size() - 57) : *path);
    ldpc::graph checks;
    try {
        checks = ldpc::read_alist(unescaped(*path));
    } catch (const std::invalid_argument& error) {
        options.refuse(file + ": " + error.what());
    }
    ldpc::reduced_matrix reduced(checks, message == "first");
    const long n = checks.columns, k = reduced.message_places.size();
    if (k == 0 || k == n)
        options.refuse(
            file +
            (k == 0 ? " leaves no message bits; its first number must count the columns"
                    : " has no ones"));
    // The name holds the content, so a codec made from it cannot be another code.
    const long crc = ldpc::matrix_crc(checks);
    const std::string sizes = "n=" + std::to_string(n) + ",k=" + std::to_string(k),
                      content = sizes + ",crc=" + in_hex(crc),
                      order = message == "first" ? ",message=first" : "";
    if (stated_n.value_or(n) != n || stated_k.value_or(k) != k ||
        stated_crc.value_or(crc) != crc)
        options.refuse(file + " now has " + content +
                       ", which the code string contradicts");
    auto info = describe_fixed(options, content + order, settings);
    info.content_name = info.name;
    info.name.insert(info.name.find('(') + 1, "alist=" + *path + ",");
    info.path_wire_name = "ldpc(alist=" + unescaped(*path) + "," + sizes + order + ")";
    return ldpc::make_users_code(info, checks, std::move(reduced), settings);
}

} // namespace

std::vector<code_entry> ldpc_codes()
{
    return { { "nr_ldpc", make_nr, "", true },
             { "long_ldpc", make_long, "", true },
             { "dvbs2", make_dvbs2, "", true },
             { "ccsds_ldpc", make_ccsds, "", true },
             { "ldpc", make_users, "", true } };
}

} // namespace gr::afec
