// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/definitions.h"

#include "codes/registry.h"
#include "codes/text.h"

#include <stdexcept>

namespace gr::afec::binary {
namespace {

// The parity matrices of liquid-dsp: a row for each parity bit, over the message bits.
using parity_rows = std::vector<word>;
parity_rows golay_rows()
{
    return { 0x8ed, 0x1db, 0x3b5, 0x769, 0xed1, 0xda3,
             0xb47, 0x68f, 0xd1d, 0xa3b, 0x477, 0xffe };
}

//! The code whose words are the parity bits of `rows` and then the `k` message bits.
linear_code parity_first(parity_rows rows, int k)
{
    const int n = k + rows.size();
    for (std::size_t i = 0; i < rows.size(); ++i)
        rows[i] |= place(i, n);
    return linear_code::from_check(spelled(rows, n));
}

linear_code secded2216()
{
    return parity_first({ 0x993c, 0x3e8a, 0xee60, 0xe1d1, 0x13c7, 0x443f }, 16);
}

linear_code secded3932()
{
    return parity_first({ 0x8a820f1b,
                          0x101f7161,
                          0x16f092a6,
                          0xff01a444,
                          0x6cff0808,
                          0x2124ff90,
                          0xc14840ff },
                        32);
}

linear_code secded7264()
{
    return parity_first({ 0xff0f0f0c68888880,
                          0xf0ff00f364444440,
                          0x30f0ff0f02222226,
                          0xcf00f0ff01111116,
                          0x68888880ff0f00f3,
                          0x64444440f0ff0f0c,
                          0x02222226cf00ff0f,
                          0x0111111630f0f0ff },
                        64);
}

//! A Hamming code whose syndrome is the position of the error, counted from 1.
template <int N>
linear_code hamming()
{
    linear_code::matrix check;
    for (int bit = 1; bit <= N; bit *= 2) {
        auto& row = *check.emplace(check.begin());
        for (int position = 1; position <= N; ++position)
            row += position & bit ? '1' : '0';
    }
    return linear_code::from_check(check);
}

linear_code extended_hamming()
{
    auto rows = hamming<7>().generator();
    for (word& row : rows)
        row = row << 1 | (weight(row) & 1);
    return linear_code::from_generator(spelled(rows, 8));
}

constexpr int punctured_position = 11;

linear_code perfect_golay()
{
    auto rows = golay_rows();
    rows.erase(rows.begin() + punctured_position);
    return parity_first(rows, 12);
}

word_layout golay_layout(bool extended)
{
    word_layout layout;
    layout.ending = extended ? word_layout::word_per_byte : word_layout::padded;
    for (const int position : golay_trio()) {
        if (extended || position != punctured_position)
            layout.trellis_order.push_back(position -
                                           (!extended && position > punctured_position));
    }
    return layout;
}

word_layout secded_layout(int parity_bits)
{
    return { 8 - parity_bits, word_layout::shortened, {} };
}

} // namespace

const std::vector<definition>& definitions()
{
    static const std::vector<definition> all = {
        { "h74", "hamming74", hamming<7> },
        { "h84", "hamming84", extended_hamming },
        { "h128", "hamming128", hamming<12> },
        { "h1511", "", hamming<15> },
        { "h3126", "", hamming<31> },
        { "h6357", "", hamming<63> },
        { "g2412", "golay2412", golay_code, golay_layout(true) },
        { "g2312", "", perfect_golay, golay_layout(false) },
        { "secded2216", "secded2216", secded2216, secded_layout(6) },
        { "secded3932", "secded3932", secded3932, secded_layout(7) },
        { "secded7264", "secded7264", secded7264, secded_layout(8) },
    };
    return all;
}

const linear_code& golay_code()
{
    static const auto code = parity_first(golay_rows(), 12);
    return code;
}

std::array<int, 24> golay_trio()
{
    // Any two disjoint octads leave a third.
    std::array<int, 24> positions{};
    auto next = positions.begin();
    word taken = 0;
    for (word message = 1; next != positions.end(); ++message) {
        const word octad = golay_code().encode(message);
        if (weight(octad) != 8 || octad & taken)
            continue;
        taken |= octad;
        for (int position = 0; position < 24; ++position) {
            if (octad & place(position, 24))
                *next++ = position;
        }
    }
    return positions;
}

linear_code users_code(code_options& options)
{
    const auto generator = options.list("generator");
    const auto parity = options.list("parity");
    const auto check = options.list("check");
    options.finish();
    if (!generator.empty() + !parity.empty() + !check.empty() != 1)
        options.refuse("give one of generator, parity and check, with / between its "
                       "rows, as in linear(parity=110/011/101)");
    return !generator.empty() ? linear_code::from_generator(generator)
           : !parity.empty()  ? linear_code::from_parity(parity)
                              : linear_code::from_check(check);
}

} // namespace gr::afec::binary

namespace gr::afec {

linear_code linear_code::from_code(std::string_view code)
{
    auto choices = binary::definitions();
    choices.push_back({ "rep3", "rep3", [] { return from_generator({ "111" }); } });
    choices.push_back({ "rep5", "rep5", [] { return from_generator({ "11111" }); } });

    const bool is_one_stage = split(code, '+').size() == 1;
    code_options options(is_one_stage ? code : "");
    if (options.name() == "linear")
        return binary::users_code(options);
    std::vector<std::string> names;
    for (const auto& choice : choices) {
        if (answers_to(options.name(), choice.name, choice.liquid_name)) {
            options.finish();
            auto made = choice.make();
            made.d_code = choice.name;
            return made;
        }
        names.push_back(choice.name);
    }
    throw std::invalid_argument(in_quotes(code) +
                                " is not a short binary block code; those are " +
                                joined(names, ", ") + " and linear(...)");
}

} // namespace gr::afec
