// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/reed_solomon/field.h"

#include "codes/binary_field.h"

namespace gr::afec::reed_solomon {

field::field(unsigned polynomial)
{
    const binary_field plain(polynomial);
    d_order = plain.order();
    d_log[0] = log_of_zero;
    for (unsigned exponent = 0; exponent < d_order; ++exponent) {
        const unsigned power = plain.alpha_to(exponent);
        d_log[power] = exponent;
        d_exp[exponent] = d_exp[exponent + d_order] = power;
    }
    for (unsigned a = 0; a < 256; ++a) {
        for (unsigned nibble = 0; nibble < 16; ++nibble) {
            d_nibble_products[a][nibble] = product(a, nibble);
            d_nibble_products[a][16 + nibble] = product(a, nibble << 4);
        }
    }
}

std::uint8_t field::in_dual_basis(std::uint8_t a) const
{
    // Coordinate i is the trace of a * alpha^(117 i).
    unsigned coordinates = 0;
    for (unsigned i = 0; i < 8; ++i) {
        std::uint8_t conjugate = product(a, alpha_to(117 * i));
        unsigned trace = 0;
        for (unsigned squarings = 0; squarings < 8; ++squarings) {
            trace ^= conjugate;
            conjugate = product(conjugate, conjugate);
        }
        coordinates = coordinates << 1 | trace;
    }
    return coordinates;
}

} // namespace gr::afec::reed_solomon
