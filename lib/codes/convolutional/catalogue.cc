// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/distance.h"
#include "codes/convolutional/frame_codec.h"
#include "codes/convolutional/tailless.h"
#include "codes/registry.h"
#include "codes/text.h"

#include <numeric>

namespace gr::afec {
namespace convolutional {
namespace {

//! Deals a pattern over the coded bits, in the order sent, into a row for each
//! polynomial.
std::vector<std::string> dealt(const std::string& pattern, std::size_t outputs)
{
    std::vector<std::string> rows(outputs);
    for (std::size_t i = 0; i < std::lcm(pattern.size(), outputs); ++i)
        rows[i % outputs] += pattern[i % pattern.size()];
    return rows;
}

//! Turns one row of 0s and 1s for each polynomial into definition::sent.
std::vector<unsigned> read_puncturing(code_options& options, std::size_t outputs)
{
    auto rows = options.list("puncture");
    if (rows.empty())
        return { (1u << outputs) - 1 };
    if (rows.size() == 1)
        rows = dealt(rows[0], outputs);
    if (rows.size() != outputs)
        options.refuse(
            "puncture needs one row for each of the " + std::to_string(outputs) +
            " polynomials, as in 110/101, or one over the coded bits, as in 111001");

    std::vector<unsigned> sent(std::min<std::size_t>(rows[0].size(), max_period));
    for (std::size_t i = 0; i < outputs; ++i) {
        if (rows[i].empty() || rows[i].size() != sent.size() ||
            rows[i].find_first_not_of("01") != std::string::npos)
            options.refuse(
                "the rows of puncture must be 1 to " + std::to_string(max_period) +
                " digits 0 or 1, all of one length, unlike " + in_quotes(rows[i]));
        for (std::size_t step = 0; step < sent.size(); ++step)
            sent[step] |= (rows[i][step] == '1') << i;
    }
    if (std::count(sent.begin(), sent.end(), 0))
        options.refuse("puncture has a column of zeros; send a bit at every step");
    return sent;
}

definition read_definition(code_options& options)
{
    const auto k = options.number("k", 3, max_memory + 1);
    if (!k)
        options.refuse("it needs k and polys, as in conv(k=7,polys=0x6d/0x4f)");
    const auto polys = options.numbers("polys", 1, (1 << *k) - 1);
    if (polys.size() < 2 || polys.size() > max_outputs)
        options.refuse("polys must list 2 to " + std::to_string(max_outputs) +
                       " polynomials, as in 0x6d/0x4f, not " +
                       std::to_string(polys.size()));

    const auto invert = options.numbers("invert", 0, 1);
    if (!invert.empty() && invert.size() != polys.size())
        options.refuse("invert needs a 0 or 1 for each of the " +
                       std::to_string(polys.size()) + " polynomials, as in 0/1");
    unsigned inverted = 0;
    for (std::size_t i = 0; i < invert.size(); ++i)
        inverted |= invert[i] << i;

    const definition code{ int(*k - 1),
                           { polys.begin(), polys.end() },
                           inverted,
                           read_puncturing(options, polys.size()) };
    if (code.rate() == 1)
        options.refuse("puncture leaves no redundancy; send more bits");
    return code;
}

std::string code_string(const definition& code, const std::string& tail)
{
    std::vector<std::string> polys, invert, rows;
    for (int i = 0; i < code.outputs(); ++i) {
        polys.push_back(in_hex(code.polynomials[i]));
        invert.push_back(std::to_string(code.inverted >> i & 1));
        auto& row = rows.emplace_back();
        for (const unsigned sent : code.sent)
            row += sent >> i & 1 ? '1' : '0';
    }
    const bool punctured =
        code.coded_bits(code.period()) < code.period() * code.outputs();
    return "conv(k=" + std::to_string(code.memory + 1) + ",polys=" + joined(polys, "/") +
           (code.inverted ? ",invert=" + joined(invert, "/") : "") +
           (punctured ? ",puncture=" + joined(rows, "/") : "") +
           (tail == "zero" ? "" : ",tail=" + tail) + ")";
}

codec::sptr
make_codec(const std::string& name, code_options& options, const std::string& remedy)
{
    const definition code = read_definition(options);
    const std::string tail = options.text("tail").value_or("zero");
    if (tail != "zero" && tail != "biting" && tail != "truncated")
        options.refuse("tail must be zero, biting or truncated, not " + in_quotes(tail));
    code_info info;
    info.name = name.empty() ? code_string(code, tail) : name;
    info.rate = code.rate();
    info.distance = free_distance(code);
    info.exact_counts = false;
    if (info.distance == 0)
        options.refuse("puncture gives two messages the same encoding; send more bits");
    if (is_catastrophic(code))
        info.warning = info.name +
                       " is catastrophic: a few channel errors can ruin the rest of a "
                       "message; " +
                       remedy;
    if (tail == "biting")
        return make_tail_biting(info, code);
    if (tail == "truncated")
        return make_truncated(info, code);
    return std::make_shared<frame_codec>(info, code);
}

code_entry named(const std::string& name, const std::string& options, bool in_liquid)
{
    const auto make = [=](code_options&) {
        code_options fixed(name + "(" + options + ")");
        // Only v29p67 needs the remedy.
        return make_codec(
            name, fixed, "use " + name + "x unless liquid-dsp is at the other end");
    };
    return { name, make, in_liquid ? "conv_" + name : "" };
}

struct punctured_rate {
    std::string rate, k7, k9_first, k9_second;
};

} // namespace
} // namespace convolutional

std::vector<code_entry> convolutional_codes()
{
    using namespace convolutional;
    const std::string v27 = "k=7,polys=0x6d/0x4f", v29 = "k=9,polys=0x1af/0x11d";
    const punctured_rate rates[] = {
        { "23", "11/10", "11", "10" },
        { "34", "110/101", "111", "100" },
        { "45", "1111/1000", "1101", "1010" },
        { "56", "11010/10101", "10110", "11001" },
        { "67", "111010/100101", "110110", "101001" },
        { "78", "1111010/1000101", "1101011", "1010100" },
    };

    std::vector<code_entry> entries = {
        named("v27", v27, true),
        named("v29", v29, true),
        named("v39", "k=9,polys=0x1ed/0x19b/0x127", true),
        named("v47", "k=7,polys=0o117/0o127/0o155/0o171", false),
        named("v615", "k=15,polys=0o42631/0o47245/0o56507/0o73363/0o77267/0o64537", true),
    };
    for (const auto& r : rates)
        entries.push_back(named("v27p" + r.rate, v27 + ",puncture=" + r.k7, true));
    for (const auto& r : rates) {
        const auto rows = r.k9_first + "/" + r.k9_second;
        entries.push_back(named("v29p" + r.rate, v29 + ",puncture=" + rows, true));
    }
    // liquid-dsp gives each K=9 row to the wrong polynomial, which costs distance at
    // every rate but 2/3.
    for (const auto& r : rates) {
        const auto rows = r.k9_second + "/" + r.k9_first;
        if (r.rate != "23")
            entries.push_back(
                named("v29p" + r.rate + "x", v29 + ",puncture=" + rows, false));
    }
    entries.push_back(named("ccsds_conv", "k=7,polys=79/109,invert=0/1", false));

    const auto make_custom = [](code_options& options) {
        return make_codec("", options, "choose other polynomials or puncturing");
    };
    entries.push_back({ "conv", make_custom, "", true });
    return entries;
}

} // namespace gr::afec
