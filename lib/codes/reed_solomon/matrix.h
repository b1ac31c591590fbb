// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/reed_solomon/field.h"

#include <vector>

namespace gr::afec::reed_solomon {

//! Room for a codeword, a polynomial's coefficients, or its values at every position.
using symbols = std::array<std::uint8_t, 256>;

//! A constant matrix over GF(256), of up to 256 columns, laid out for byte shuffles.
//! Parity, syndromes and the search for roots are each a product with one.
class matrix
{
public:
    //! Part of one row, with its elements split into nibbles.
    struct alignas(64) strip {
        static constexpr std::size_t width = 32;
        std::uint8_t low[width], high[width];
    };

    //! A matrix of zeros.
    matrix(std::size_t rows, std::size_t columns);

    void set(std::size_t row, std::size_t column, std::uint8_t value);

    //! Sums `count` rows from `first_row` on, each times its weight.
    void combine_rows(const field& gf,
                      const std::uint8_t* weights,
                      std::size_t first_row,
                      std::size_t count,
                      symbols& sum) const;

private:
    std::size_t d_rows, d_columns;
    std::vector<strip> d_strips; //!< every row's first strip, then every row's second...
};

} // namespace gr::afec::reed_solomon
