// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/ccsds.h"

#include "codes/binary_field.h"
#include "codes/ldpc/ccsds_tables.h"
#include "codes/ldpc/dense_circulants.h"
#include "codes/ldpc/fixed_codec.h"

namespace gr::afec::ldpc {
namespace {

// A square of AR4JA is 4 by 4 circulants. Its graph has the punctured square first, and
// then the others as they are sent: the message, and two squares of parity.
constexpr std::uint32_t quarters = 4;

graph ar4ja_graph(std::size_t m, std::uint32_t message_squares)
{
    const std::uint32_t squares = message_squares + 3;
    graph checks;
    checks.lifting = m / quarters;
    checks.columns = squares * quarters;
    checks.punctured_columns = quarters;
    const auto& phi = ar4ja_phi[degree_of(m / 128)];
    for (const auto& of_row : ar4ja_squares) {
        for (std::uint32_t j = 0; j < quarters; ++j) {
            std::vector<circulant> row;
            for (std::uint32_t square = 0; square < squares; ++square) {
                const std::uint32_t first = (square + 1) % squares * quarters;
                for (const int p : of_row[std::size(of_row) - squares + square])
                    row.push_back(
                        p == 0 ? circulant{ first + j, 0 }
                               : circulant{ first + (ar4ja_theta[p - 1] + j) % quarters,
                                            phi[j][p - 1] });
            }
            checks.add_row(row);
        }
    }
    return checks;
}

class ar4ja_codec final : public fixed_codec
{
public:
    ar4ja_codec(code_info info,
                std::size_t k,
                std::size_t m,
                const decoder_settings& settings)
        : fixed_codec(std::move(info),
                      word_shape::systematic(k + 2 * m, k),
                      ar4ja_graph(m, k / m),
                      settings),
          d_m(m)
    {
    }

private:
    //! The graph without its message columns.
    graph parity_graph() const
    {
        const std::uint32_t message_columns = shape().k() / checks().lifting;
        graph parity;
        parity.lifting = checks().lifting;
        for (std::size_t r = 0; r < checks().rows(); ++r) {
            std::vector<circulant> row;
            for (const circulant c : checks().row(r)) {
                if (c.column < quarters)
                    row.push_back(c);
                else if (c.column >= quarters + message_columns)
                    row.push_back({ c.column - message_columns, c.shift });
            }
            parity.add_row(row);
        }
        return parity;
    }

    //! Adds what d_codeword gives the checks of `rows` squares, from the first on.
    void add_checks(std::size_t rows, std::uint8_t* sums) const
    {
        const std::size_t z = checks().lifting;
        for (std::size_t r = 0; r < rows * quarters; ++r) {
            for (const circulant c : checks().row(r))
                add_rotated(&d_codeword[c.column * z], c.shift, z, sums + r * z);
        }
    }

    // Only the punctured square needs a dense product. Each of the first two rows of
    // squares then has one unknown, a square of parity, under an identity.
    void encode_word(const std::uint8_t* bits, std::uint8_t* word) override
    {
        if (!d_solver)
            d_solver = solver_for(parity_graph(), quarters);
        const std::size_t k = shape().k();
        d_codeword.assign(k + 3 * d_m, 0);
        d_sums.assign(3 * d_m, 0);
        std::copy_n(bits, k, &d_codeword[d_m]);
        add_checks(3, d_sums.data());
        d_solver->multiply(d_sums.data(), d_codeword.data());

        std::fill_n(std::copy_n(bits, k, word), 2 * d_m, 0);
        add_checks(2, word + k);
    }

    const std::size_t d_m; //!< the side of a square
    std::optional<dense_circulants> d_solver;
    std::vector<std::uint8_t> d_codeword, d_sums;
};

constexpr std::size_t c2_lifting = 511, c2_parity_bits = 2 * c2_lifting;

graph c2_graph()
{
    graph checks;
    checks.lifting = c2_lifting;
    checks.columns = std::size(c2_shifts[0]);
    for (const auto& of_row : c2_shifts) {
        std::vector<circulant> row;
        for (std::uint32_t column = 0; column < checks.columns; ++column) {
            for (const std::uint32_t shift : of_row[column])
                row.push_back({ column, shift });
        }
        checks.add_row(row);
    }
    return checks;
}

dense_circulants c2_parity()
{
    std::vector<first_row> circulants;
    for (const char* const hex : c2_generator) {
        first_row& row = circulants.emplace_back();
        for (std::size_t bit = 1; bit <= c2_lifting; ++bit) {
            const int digit =
                hex[bit / 4] <= '9' ? hex[bit / 4] - '0' : hex[bit / 4] - 'A' + 10;
            row.push_back(digit >> (3 - bit % 4) & 1);
        }
    }
    return { circulants, 2 };
}

//! The shorter code leaves out 18 leading zeros, and sends two after the parity.
class c2_codec final : public fixed_codec
{
public:
    c2_codec(code_info info, std::size_t k, const decoder_settings& settings)
        : fixed_codec(
              std::move(info),
              word_shape::systematic(k + c2_parity_bits + (k < c2_full_bits ? 2 : 0), k),
              c2_graph(),
              settings),
          d_k(k),
          d_parity(c2_parity()),
          d_message(c2_full_bits)
    {
    }

private:
    void encode_word(const std::uint8_t* bits, std::uint8_t* word) override
    {
        std::copy_n(bits, d_k, &d_message[c2_full_bits - d_k]);
        std::fill(std::copy_n(bits, d_k, word), word + shape().n, 0);
        d_parity.multiply(d_message.data(), word + d_k);
    }

    void to_graph(const std::int8_t* sent, std::int8_t* codeword) const override
    {
        std::copy_n(sent,
                    d_k + c2_parity_bits,
                    std::fill_n(codeword, c2_full_bits - d_k, INT8_MAX));
    }

    void from_graph(const std::int8_t* codeword, std::int8_t* sent) const override
    {
        std::copy_n(codeword + c2_full_bits - d_k, d_k + c2_parity_bits, sent);
    }

    const std::size_t d_k;
    dense_circulants d_parity;
    std::vector<std::uint8_t> d_message;
};

} // namespace

codec::sptr make_ar4ja(code_info info,
                       std::size_t k,
                       std::size_t message_squares,
                       const decoder_settings& settings)
{
    return std::make_shared<ar4ja_codec>(
        std::move(info), k, k / message_squares, settings);
}

codec::sptr make_c2(code_info info, std::size_t k, const decoder_settings& settings)
{
    return std::make_shared<c2_codec>(std::move(info), k, settings);
}

} // namespace gr::afec::ldpc
