// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::afec {

//! The degree of a polynomial over GF(2), whose bit i is the coefficient of x^i.
constexpr unsigned degree_of(std::uint64_t polynomial)
{
    return 63 - __builtin_clzll(polynomial | 1);
}

//! Whether the powers of x reach every nonzero element, modulo `polynomial`.
bool is_primitive(unsigned polynomial);

//! The primitive polynomial that textbooks use for a `degree` from 3 to 16.
unsigned usual_polynomial(unsigned degree);

//! GF(2^m) for m up to 16, on a primitive polynomial whose root is called alpha.
class binary_field
{
public:
    explicit binary_field(unsigned polynomial);

    //! The number of nonzero elements.
    unsigned order() const { return d_order; }

    unsigned alpha_to(std::uint64_t exponent) const { return d_exp[exponent % d_order]; }
    //! For an exponent under twice the order.
    unsigned alpha_to_small(unsigned exponent) const { return d_exp[exponent]; }
    //! `a` may not be zero.
    unsigned log(unsigned a) const { return d_log[a]; }

    unsigned product(unsigned a, unsigned b) const
    {
        return a && b ? d_exp[d_log[a] + d_log[b]] : 0;
    }
    //! Neither may be zero.
    unsigned quotient(unsigned a, unsigned b) const
    {
        return d_exp[d_log[a] + d_order - d_log[b]];
    }

private:
    unsigned d_order;
    std::vector<std::uint16_t> d_log, d_exp;
};

} // namespace gr::afec
