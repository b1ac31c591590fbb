// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/binary_field.h"

#include <algorithm>

namespace gr::afec {
namespace {

unsigned times_x(unsigned a, unsigned polynomial)
{
    return std::min(a << 1, a << 1 ^ polynomial);
}

} // namespace

bool is_primitive(unsigned polynomial)
{
    const unsigned order = (1u << degree_of(polynomial)) - 1;
    unsigned power = 1;
    for (unsigned exponent = 1; exponent <= order; ++exponent) {
        power = times_x(power, polynomial);
        if (power == 1)
            return exponent == order;
    }
    return false;
}

unsigned usual_polynomial(unsigned degree)
{
    constexpr unsigned from_three[] = { 0xb,    0x13,   0x25,   0x43,   0x89,
                                        0x11d,  0x211,  0x409,  0x805,  0x1053,
                                        0x201b, 0x4443, 0x8003, 0x1100b };
    return from_three[degree - 3];
}

binary_field::binary_field(unsigned polynomial)
    : d_order((1u << degree_of(polynomial)) - 1), d_log(d_order + 1), d_exp(2 * d_order)
{
    unsigned power = 1;
    for (unsigned exponent = 0; exponent < d_order; ++exponent) {
        d_log[power] = exponent;
        d_exp[exponent] = d_exp[exponent + d_order] = power;
        power = times_x(power, polynomial);
    }
}

} // namespace gr::afec
