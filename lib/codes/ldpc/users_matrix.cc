// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/users_matrix.h"

#include "codes/ldpc/fixed_codec.h"
#include "codes/ldpc/unstructured.h"

#include <functional>
#include <numeric>

namespace gr::afec::ldpc {
namespace {

using bit_row = std::vector<std::uint64_t>;

bool has(const bit_row& row, std::size_t column)
{
    return row[column / 64] >> column % 64 & 1;
}

void add(const bit_row& row, bit_row& sum)
{
    std::transform(row.begin(), row.end(), sum.begin(), sum.begin(), std::bit_xor{});
}

class users_codec final : public fixed_codec
{
public:
    users_codec(code_info info,
                const graph& checks,
                reduced_matrix reduced,
                const decoder_settings& settings)
        : fixed_codec(std::move(info),
                      { checks.columns, reduced.message_places },
                      with_circulants(checks),
                      settings),
          d_reduced(std::move(reduced))
    {
    }

private:
    void encode_word(const std::uint8_t* bits, std::uint8_t* word) override
    {
        d_message.assign((shape().n + 63) / 64, 0);
        for (const std::uint32_t place : d_reduced.message_places) {
            d_message[place / 64] |= std::uint64_t{ *bits } << place % 64;
            word[place] = *bits++;
        }
        for (std::size_t i = 0; i < d_reduced.rows.size(); ++i)
            word[d_reduced.parity_places[i]] =
                __builtin_parityll(std::inner_product(d_message.begin(),
                                                      d_message.end(),
                                                      d_reduced.rows[i].begin(),
                                                      std::uint64_t{},
                                                      std::bit_xor{},
                                                      std::bit_and{}));
    }

    const reduced_matrix d_reduced;
    bit_row d_message;
};

} // namespace

// Gauss-Jordan elimination, a row at a time. A pivot's column changes places with the
// first that is still free, which decides the order of the message bits.
reduced_matrix::reduced_matrix(const graph& checks, bool message_first)
{
    std::vector<std::uint32_t> order(checks.columns);
    std::iota(order.begin(), order.end(), 0);
    if (message_first)
        std::reverse(order.begin(), order.end());
    auto first_free = order.begin();
    for (std::size_t r = 0; r < checks.rows(); ++r) {
        bit_row row((checks.columns + 63) / 64);
        for (const circulant c : checks.row(r))
            row[c.column / 64] |= std::uint64_t{ 1 } << c.column % 64;
        for (std::size_t i = 0; i < rows.size(); ++i) {
            if (has(row, order[i]))
                add(rows[i], row);
        }
        const auto pivot =
            std::find_if(first_free, order.end(), [&](auto c) { return has(row, c); });
        if (pivot == order.end())
            continue;
        for (bit_row& earlier : rows) {
            if (has(earlier, *pivot))
                add(row, earlier);
        }
        rows.push_back(std::move(row));
        std::iter_swap(first_free++, pivot);
    }
    parity_places.assign(order.begin(), first_free);
    message_places.assign(first_free, order.end());
    if (message_first)
        std::sort(message_places.begin(), message_places.end());
}

codec::sptr make_users_code(code_info info,
                            const graph& checks,
                            reduced_matrix reduced,
                            const decoder_settings& settings)
{
    return std::make_shared<users_codec>(
        std::move(info), checks, std::move(reduced), settings);
}

} // namespace gr::afec::ldpc
