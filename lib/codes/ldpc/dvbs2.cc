// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/dvbs2.h"

#include "codes/cyclic/bch_code.h"
#include "codes/ldpc/fixed_codec.h"
#include "codes/ldpc/sum_runs.h"
#include "codes/transpose.h"

#include <functional>
#include <numeric>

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
                table.k_ldpc),
          d_columns(2 * d_k_ldpc + (d_q + 1) * z + 2 * run_bytes)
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
        std::uint8_t* const columns = d_columns.data();
        for (std::size_t at = 0; at < d_k_ldpc; at += z)
            std::copy_n(word + at, z, std::copy_n(word + at, z, columns + 2 * at));

        // 1. parity[r][j] = parity[r - 1][j] + the message bits of check j in row r
        const std::uint32_t parity = 2 * d_k_ldpc + z, end = parity + d_q * z;
        for (std::uint32_t r = 0; r < d_q; ++r) {
            d_starts.assign(1, parity + r * z - z);
            for (const circulant c : checks().row(r)) {
                if (c.column * z < d_k_ldpc)
                    d_starts.push_back(2 * z * c.column + c.shift);
            }
            sum_runs(columns, d_starts.data(), d_starts.size(), columns + parity + r * z);
        }

        // 2. parity[r][j] += the sum of parity[q - 1][i] over i < j. The carries end in
        //    zeros, so each sum leaves the start of the next column as it is.
        const std::uint32_t carries = end + run_bytes;
        std::partial_sum(
            columns + end - z, columns + end - 1, columns + carries + 1, std::bit_xor{});
        for (std::uint32_t at = parity; at < end; at += z) {
            const std::uint32_t starts[] = { at, carries };
            sum_runs(columns, starts, 2, columns + at);
        }
        transpose_bytes(columns + parity, d_q, z, word + d_k_ldpc);
    }

    void to_graph(const std::int8_t* sent, std::int8_t* codeword) const override
    {
        std::copy_n(sent, d_k_ldpc, codeword);
        transpose_bytes(sent + d_k_ldpc, z, d_q, codeword + d_k_ldpc);
    }

    void from_graph(const std::int8_t* codeword, std::int8_t* sent) const override
    {
        std::copy_n(codeword, d_k_ldpc, sent);
        transpose_bytes(codeword + d_k_ldpc, d_q, z, sent + d_k_ldpc);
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
    //! Each message column twice over, so that a rotation is a run of bytes. Then the
    //! parity columns, after one of zeros, and the carries.
    std::vector<std::uint8_t> d_columns;
    std::vector<std::uint32_t> d_starts;
};

} // namespace

codec::sptr
make_dvbs2(code_info info, const dvbs2_table& table, const decoder_settings& settings)
{
    return std::make_shared<dvbs2_codec>(std::move(info), table, settings);
}

} // namespace gr::afec::ldpc
