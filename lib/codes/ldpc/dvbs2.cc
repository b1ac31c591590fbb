// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/dvbs2.h"

#include "codes/cyclic/bch_code.h"
#include "codes/ldpc/fixed_codec.h"

// The standard adds message bit 360 i + j to the parity bits (a + j q) mod 360 q, for
// each address a in row i of its table, and then each parity bit to the next. With parity
// bit j q + r taken as bit j of column r, that is a graph of 360 by 360 circulants.

namespace gr::afec::ldpc {
namespace {

constexpr std::uint32_t z = 360;
constexpr unsigned normal_field = 0x1002d, short_field = 0x402b;

graph graph_of(const dvbs2_table& table)
{
    const std::uint32_t first_parity = table.k_ldpc / z, q = table.n / z - first_parity;
    std::vector<std::vector<circulant>> rows(q);
    const std::uint16_t* a = table.addresses;
    for (std::uint32_t column = 0; column < first_parity; ++column) {
        for (std::size_t left = column < table.long_rows ? table.long_row : 3; left > 0;
             --left, ++a)
            rows[*a % q].push_back({ column, (z - *a / q) % z });
    }
    graph checks;
    checks.lifting = z;
    checks.columns = first_parity + q;
    for (std::uint32_t r = 0; r < q; ++r) {
        rows[r].push_back({ first_parity + r, 0 });
        rows[r].push_back({ first_parity + (r + q - 1) % q, r == 0 ? z - 1 : 0 });
        checks.add_row(rows[r]);
    }
    checks.missing_edge = gap{ 0, first_parity + q - 1, z - 1 };
    return checks;
}

template <class T>
void transpose(const T* from, std::size_t rows, std::size_t columns, T* to)
{
    for (std::size_t column = 0; column < columns; ++column) {
#pragma GCC unroll 4
        for (std::size_t row = 0; row < rows; ++row)
            *to++ = from[row * columns + column];
    }
}

class dvbs2_codec final : public fixed_codec
{
public:
    dvbs2_codec(code_info info,
                const dvbs2_table& table,
                const decoder_settings& settings)
        : fixed_codec(std::move(info),
                      word_shape::systematic(table.n, table.k_bch),
                      graph_of(table),
                      settings),
          d_k_ldpc(table.k_ldpc),
          d_q(checks().rows()),
          d_bch(cyclic::narrow_sense(table.n == dvbs2_normal_bits ? normal_field
                                                                  : short_field,
                                     table.k_ldpc - table.k_bch),
                table.k_ldpc)
    {
    }

private:
    void encode_word(const std::uint8_t* bits, std::uint8_t* word) override
    {
        std::copy_n(bits, d_bch.k(), word);
        d_bch.add_parity(word);
        add_parity(word);
    }

    void add_parity(std::uint8_t* word)
    {
        // 1. Sum down the columns, as if each started from zero.
        d_parity.assign(d_q * z, 0);
        for (std::size_t r = 0; r < d_q; ++r) {
            std::uint8_t* const sum = &d_parity[r * z];
            if (r > 0)
                std::copy_n(sum - z, z, sum);
            for (const circulant c : checks().row(r)) {
                if (c.column * z < d_k_ldpc)
                    add_rotated(word + c.column * z, c.shift, z, sum);
            }
        }
        // 2. Add to each what those before it carry over.
        std::uint8_t carried[z] = {};
        for (std::size_t j = 1; j < z; ++j)
            carried[j] = carried[j - 1] ^ d_parity[(d_q - 1) * z + j - 1];
        for (std::size_t r = 0; r < d_q; ++r)
            add_rotated(carried, 0, z, &d_parity[r * z]);
        transpose(d_parity.data(), d_q, z, word + d_k_ldpc);
    }

    void to_graph(const std::int8_t* sent, std::int8_t* codeword) const override
    {
        std::copy_n(sent, d_k_ldpc, codeword);
        transpose(sent + d_k_ldpc, z, d_q, codeword + d_k_ldpc);
    }

    void from_graph(const std::int8_t* codeword, std::int8_t* sent) const override
    {
        std::copy_n(codeword, d_k_ldpc, sent);
        transpose(codeword + d_k_ldpc, d_q, z, sent + d_k_ldpc);
    }

    bool finish(bool checks_hold, std::uint8_t* word) override
    {
        if (checks_hold && d_bch.is_codeword(word))
            return true;
        if (!d_bch.repair(word))
            return false;
        add_parity(word); // for the count of corrections
        return true;
    }

    const std::size_t d_k_ldpc, d_q;
    cyclic::bch_code d_bch;
    std::vector<std::uint8_t> d_parity;
};

} // namespace

codec::sptr
make_dvbs2(code_info info, const dvbs2_table& table, const decoder_settings& settings)
{
    return std::make_shared<dvbs2_codec>(std::move(info), table, settings);
}

} // namespace gr::afec::ldpc
