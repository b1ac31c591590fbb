// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/reed_solomon/word_code.h"

namespace gr::afec::reed_solomon {

word_code::word_code(const parameters& p)
    : d_parameters(p),
      d_parity_bytes(p.n - p.k),
      d_field(p.polynomial),
      d_parity(p.k, d_parity_bytes),
      d_syndromes(d_parity_bytes, d_parity_bytes),
      d_values(d_parity_bytes + 1, p.n)
{
    for (unsigned a = 0; a < 256; ++a) {
        d_to_wire[a] = p.dual_basis ? d_field.in_dual_basis(a) : a;
        d_from_wire[d_to_wire[a]] = a;
    }
    for (std::size_t degree = 0; degree < p.n; ++degree) {
        d_locators[degree] = locator(degree);
        d_first_powers[degree] = locator(degree, p.first_root);
    }
    fill_parity_matrix();
    for (std::size_t row = 0; row < d_parity_bytes; ++row) {
        for (std::size_t i = 0; i < d_parity_bytes; ++i)
            d_syndromes.set(row, i, locator(d_parity_bytes - 1 - row, p.first_root + i));
    }
    for (std::size_t power = 0; power <= d_parity_bytes; ++power) {
        for (std::size_t degree = 0; degree < p.n; ++degree)
            d_values.set(power, degree, locator(degree, d_field.order() - power));
    }
}

//! The row for the term x^d is x^d modulo the generator. Highest powers come first here.
void word_code::fill_parity_matrix()
{
    symbols generator{ 1 };
    for (std::size_t i = 0; i < d_parity_bytes; ++i) {
        const std::uint8_t root = locator(d_parameters.first_root + i);
        for (std::size_t j = i + 1; j > 0; --j)
            generator[j] ^= d_field.product(root, generator[j - 1]);
    }
    symbols remainder{ 1 };
    for (std::size_t row = d_parameters.k; row-- > 0;) {
        const std::uint8_t overflow = remainder[0];
        for (std::size_t j = 0; j < d_parity_bytes; ++j) {
            remainder[j] = remainder[j + 1] ^ d_field.product(overflow, generator[j + 1]);
            d_parity.set(row, j, remainder[j]);
        }
    }
}

void word_code::divide(const std::uint8_t* data,
                       std::size_t length,
                       symbols& remainder) const
{
    symbols converted;
    if (d_parameters.dual_basis) {
        for (std::size_t i = 0; i < length; ++i)
            converted[i] = d_from_wire[data[i]];
        data = converted.data();
    }
    d_parity.combine_rows(d_field, data, d_parameters.k - length, length, remainder);
}

void word_code::encode(const std::uint8_t* data,
                       std::size_t length,
                       std::uint8_t* parity) const
{
    symbols remainder;
    divide(data, length, remainder);
    for (std::size_t i = 0; i < d_parity_bytes; ++i)
        parity[i] = d_to_wire[remainder[i]];
}

bool word_code::find_syndromes(const std::uint8_t* word,
                               std::size_t length,
                               symbols& syndromes) const
{
    const std::size_t data_bytes = length - d_parity_bytes;
    symbols remainder;
    divide(word, data_bytes, remainder);
    unsigned any = 0;
    for (std::size_t i = 0; i < d_parity_bytes; ++i) {
        remainder[i] ^= d_from_wire[word[data_bytes + i]];
        any |= remainder[i];
    }
    if (any != 0)
        d_syndromes.combine_rows(d_field, remainder.data(), 0, d_parity_bytes, syndromes);
    return any != 0;
}

//! Berlekamp-Massey, started from the erasures. Returns how many roots `lambda` should
//! have. Lowest powers come first here.
std::size_t word_code::find_locator(const symbols& syndromes,
                                    std::size_t length,
                                    const positions& erased,
                                    symbols& lambda) const
{
    lambda = { 1 };
    for (std::size_t i = 0; i < erased.count; ++i) {
        const std::uint8_t x = d_locators[length - 1 - erased.at[i]];
        for (std::size_t j = i + 1; j > 0; --j)
            lambda[j] ^= d_field.product(x, lambda[j - 1]);
    }
    std::size_t order = erased.count;

    // `lambda` as it was before its order last grew, `age` steps ago.
    symbols former = lambda;
    std::size_t former_order = order, age = 1;
    std::uint8_t former_discrepancy = 1;

    for (std::size_t step = erased.count; step < d_parity_bytes; ++step, ++age) {
        std::uint8_t discrepancy = 0;
        for (std::size_t j = 0; j <= order; ++j)
            discrepancy ^= d_field.product(lambda[j], syndromes[step - j]);
        if (discrepancy == 0)
            continue;

        const symbols before = lambda;
        const std::uint8_t weight = d_field.quotient(discrepancy, former_discrepancy);
        for (std::size_t j = 0; j <= former_order; ++j)
            lambda[j + age] ^= d_field.product(weight, former[j]);
        if (2 * order <= step + erased.count) {
            former = before;
            former_order = order;
            former_discrepancy = discrepancy;
            order = step + erased.count + 1 - order;
            age = 0;
        }
    }
    return order;
}

bool word_code::find_repair(const symbols& syndromes,
                            std::size_t length,
                            const positions& erased,
                            repair& found) const
{
    if (erased.count > d_parity_bytes)
        return false;

    // 1. The polynomial whose roots mark the wrong and the erased bytes.
    symbols lambda;
    const std::size_t order = find_locator(syndromes, length, erased, lambda);
    if (2 * order > d_parity_bytes + erased.count)
        return false;

    // 2. Its roots. One that lies in a shortened word's missing zeros is a failure.
    symbols values;
    d_values.combine_rows(d_field, lambda.data(), 0, order + 1, values);
    found.count = 0;
    for (std::size_t degree = 0; degree < length; ++degree) {
        found.at[found.count] = static_cast<std::uint8_t>(length - 1 - degree);
        found.count += values[degree] == 0;
    }
    if (found.count != order)
        return false;

    // 3. Forney's formula: with omega = lambda * syndromes, the error at locator X is
    //    omega(1/X) / (X^first_root * the odd terms of lambda at 1/X).
    symbols omega, omega_values;
    for (std::size_t i = 0; i < order; ++i) {
        std::uint8_t sum = 0;
        for (std::size_t j = 0; j <= i; ++j)
            sum ^= d_field.product(lambda[j], syndromes[i - j]);
        omega[i] = sum;
    }
    d_values.combine_rows(d_field, omega.data(), 0, order, omega_values);
    for (std::size_t j = 0; j <= order; j += 2)
        lambda[j] = 0;
    d_values.combine_rows(d_field, lambda.data(), 0, order + 1, values);
    for (std::size_t i = 0; i < order; ++i) {
        const std::size_t degree = length - 1 - found.at[i];
        const std::uint8_t divisor =
            d_field.product(d_first_powers[degree], values[degree]);
        found.flips[i] = d_to_wire[d_field.quotient(omega_values[degree], divisor)];
    }
    return true;
}

} // namespace gr::afec::reed_solomon
