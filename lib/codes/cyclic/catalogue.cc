// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/registry.h"

#include "codes/block/word_codec.h"
#include "codes/cyclic/bch_codec.h"
#include "codes/text.h"

#include <climits>

namespace gr::afec {
namespace {

using namespace cyclic;

constexpr unsigned max_field_degree = 16;
constexpr long max_length = (1 << max_field_degree) - 1, max_parity_bits = 1024;

std::string sizes(const code_options& options, long n, long k)
{
    return options.name() + "(n=" + std::to_string(n) + ",k=" + std::to_string(k);
}

//! Of the smallest field that has a locator for each of `n` bits.
unsigned least_degree(long n) { return std::max(3u, degree_of(n) + 1); }

//! Row i of G is x^(n - 1 - i) and its remainder.
linear_code as_linear(int n, std::uint64_t generator)
{
    const int parity_bits = degree_of(generator);
    std::vector<binary::word> rows(n - parity_bits);
    std::uint64_t remainder = std::uint64_t{ 1 } << (parity_bits - 1);
    for (int i = rows.size(); i-- > 0;) {
        remainder = std::min(remainder << 1, remainder << 1 ^ generator);
        rows[i] = binary::place(i, n) | remainder;
    }
    return linear_code::from_generator(binary::spelled(rows, n));
}

//! Looks for the generator's roots in each field, from the smallest up.
bch_design best_design(std::uint64_t generator, long n)
{
    polynomial coefficients;
    for (; generator; generator >>= 1)
        coefficients.push_back(generator & 1);
    bch_design best{};
    for (unsigned m = least_degree(n); m <= max_field_degree; ++m) {
        const auto design = design_of(coefficients, usual_polynomial(m), n);
        if (design.roots > best.roots)
            best = design;
    }
    return best;
}

codec::sptr
by_generator(code_options& options, long n, std::optional<long> k, long generator)
{
    const long parity_bits = degree_of(generator);
    if (generator % 2 == 0 || parity_bits >= n)
        options.refuse("poly=" + in_hex(generator) +
                       " must be odd and of a degree below n; its highest and lowest "
                       "terms both count");
    if (k && *k != n - parity_bits)
        options.refuse("poly=" + in_hex(generator) + " has degree " +
                       std::to_string(parity_bits) + ", so k must be " +
                       std::to_string(n - parity_bits) + ", not " + std::to_string(*k));

    const std::string name =
        sizes(options, n, n - parity_bits) + ",poly=" + in_hex(generator) + ")";
    if (options.name() == "cyclic" && n <= linear_code::max_length &&
        parity_bits <= linear_code::max_parity_bits) {
        code_info info;
        info.name = name;
        return std::make_shared<binary::word_codec>(
            info, as_linear(n, generator), binary::word_layout{});
    }
    const bch_design design = best_design(generator, n);
    if (design.roots < 2)
        options.refuse("poly=" + in_hex(generator) +
                       " is not a BCH code's for n=" + std::to_string(n) +
                       "; cyclic(...) takes any other of a degree up to " +
                       std::to_string(linear_code::max_parity_bits) + ", for n up to " +
                       std::to_string(linear_code::max_length));
    return make_bch_codec(name, design, n);
}

codec::sptr by_sizes(code_options& options, long n, long k)
{
    const unsigned usual = usual_polynomial(least_degree(n));
    const unsigned field =
        options.number("field", 1 << least_degree(n), 2 * max_length + 1).value_or(usual);
    if (!is_primitive(field))
        options.refuse("field=" + in_hex(field) + " is not primitive; " + in_hex(usual) +
                       " is the usual one");
    if (n - k > max_parity_bits)
        options.refuse("n - k is over the limit of " + std::to_string(max_parity_bits));

    const bch_design design = narrow_sense(field, n - k);
    if (long(design.parity_bits()) != n - k) {
        const long above = n - design.parity_bits();
        long below = above;
        for (long parity = n - k; parity < n && below == above; ++parity)
            below = n - narrow_sense(field, parity).parity_bits();
        std::vector<std::string> nearest;
        if (below != above)
            nearest.push_back(std::to_string(below));
        if (above != n)
            nearest.push_back(std::to_string(above));
        options.refuse(
            "no BCH code has n=" + std::to_string(n) + " and k=" + std::to_string(k) +
            (nearest.empty() ? "" : "; the nearest k is " + joined(nearest, " or ")));
    }
    return make_bch_codec(sizes(options, n, k) +
                              (field == usual ? "" : ",field=" + in_hex(field)) + ")",
                          design,
                          n);
}

codec::sptr make_cyclic(code_options& options)
{
    const auto n = options.number("n", 2, max_length);
    const auto k = options.number("k", 1, n.value_or(max_length) - 1);
    const auto generator = options.number("poly", 3, LONG_MAX);
    if (n && generator)
        return by_generator(options, *n, k, *generator);
    if (n && k && options.name() == "bch")
        return by_sizes(options, *n, *k);
    options.refuse(options.name() == "bch"
                       ? "it needs n, and k or poly, as in bch(n=31,k=21)"
                       : "it needs n and poly, as in cyclic(n=23,poly=0xc75)");
}

} // namespace

std::vector<code_entry> cyclic_codes()
{
    return { { "bch", make_cyclic, "", true }, { "cyclic", make_cyclic, "", true } };
}

} // namespace gr::afec
