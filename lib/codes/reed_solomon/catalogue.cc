// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/registry.h"

#include "codes/binary_field.h"
#include "codes/reed_solomon/rs_codec.h"
#include "codes/reed_solomon/symbol_codec.h"
#include "codes/text.h"

#include <numeric>

namespace gr::afec {
namespace {

using namespace reed_solomon;

constexpr long max_depth = 255;
constexpr unsigned ccsds_polynomial = 0x187;

framing take_depth(code_options& options)
{
    return { static_cast<unsigned>(options.number("depth", 1, max_depth).value_or(1)) };
}

codec::sptr make_rs8(code_options&) { return make_codec("rs8", {}, { 1, true }); }

codec::sptr make_ccsds(code_options& options, bool dual_basis)
{
    const framing blocks = take_depth(options);
    const std::string suffix =
        blocks.depth > 1 ? "(depth=" + std::to_string(blocks.depth) + ")" : "";
    return make_codec(options.name() + suffix,
                      { 255, 223, ccsds_polynomial, 112, 11, dual_basis },
                      blocks);
}

parameters take_parameters(code_options& options)
{
    const unsigned m = options.number("m", 3, 8).value_or(8), field_order = (1u << m) - 1;
    parameters p;
    p.n = options.number("n", 2, field_order).value_or(field_order);
    const auto k = options.number("k", 1, p.n - 1);
    p.polynomial =
        options.number("poly", 1 << m, (2 << m) - 1).value_or(usual_polynomial(m));
    p.first_root =
        options.number("first_root", 0, field_order - 1).value_or(p.first_root);
    p.primitive = options.number("primitive", 1, field_order - 1).value_or(p.primitive);
    p.dual_basis = options.number("dual", 0, 1).value_or(p.dual_basis);

    if (!k)
        options.refuse(
            "k, the data bytes in a word, is missing; write for example rs(n=204,k=188)");
    p.k = *k;
    if (!is_primitive(p.polynomial))
        options.refuse("poly=" + in_hex(p.polynomial) + " is not primitive; " +
                       (m == 8 ? "0x11d and 0x187 are the usual ones"
                               : in_hex(usual_polynomial(m)) + " is the usual one"));
    if (std::gcd(p.primitive, field_order) != 1)
        options.refuse("primitive=" + std::to_string(p.primitive) +
                       " shares a factor with " + std::to_string(field_order) +
                       (m == 8 ? "; choose no multiple of 3, 5 or 17" : ""));
    if (p.dual_basis && p.polynomial != ccsds_polynomial)
        options.refuse("dual=1 is defined only for the CCSDS field; add poly=0x187");
    return p;
}

codec::sptr make_custom(code_options& options)
{
    const framing blocks = take_depth(options);
    const parameters p = take_parameters(options), usual;
    const unsigned m = degree_of(p.polynomial);
    const std::string shorten = options.text("shorten").value_or("start");
    if (shorten != "start" && shorten != "end")
        options.refuse("shorten must be start or end, not " + in_quotes(shorten));

    std::string name = "rs(n=" + std::to_string(p.n) + ",k=" + std::to_string(p.k);
    if (m != 8)
        name += ",m=" + std::to_string(m);
    if (p.polynomial != usual_polynomial(m))
        name += ",poly=" + in_hex(p.polynomial);
    if (p.first_root != usual.first_root)
        name += ",first_root=" + std::to_string(p.first_root);
    if (p.primitive != usual.primitive)
        name += ",primitive=" + std::to_string(p.primitive);
    if (p.dual_basis)
        name += ",dual=1";
    if (blocks.depth > 1)
        name += ",depth=" + std::to_string(blocks.depth);
    if (shorten == "end")
        name += ",shorten=end";
    if (m == 8 && shorten == "start")
        return make_codec(name + ")", p, blocks);
    if (blocks.depth > 1)
        options.refuse("depth needs symbols of 8 bits that are shortened at the start; "
                       "use +interleave(...) instead");
    return make_symbol_codec(name + ")", p, shorten == "end");
}

} // namespace

std::vector<code_entry> reed_solomon_codes()
{
    return {
        { "rs8", make_rs8, "rs_m8" },
        { "ccsds_rs", [](code_options& options) { return make_ccsds(options, false); } },
        { "ccsds_rs_dual",
          [](code_options& options) { return make_ccsds(options, true); } },
        { "rs", make_custom, {}, true },
    };
}

} // namespace gr::afec
