// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/definition.h"

#include <hwy/base.h>

namespace gr::afec::convolutional {

unsigned definition::pattern(unsigned shift_register) const
{
    unsigned bits = 0;
    for (int i = 0; i < outputs(); ++i)
        bits |= __builtin_parity(shift_register & polynomials[i]) << i;
    return bits;
}

std::uint64_t definition::coded_bits(std::uint64_t steps) const
{
    const std::uint64_t periods = steps / period(), rest = steps % period();
    std::uint64_t bits = 0;
    for (std::size_t step = 0; step < period(); ++step)
        bits += hwy::PopCount(sent[step]) * (periods + (step < rest));
    return bits;
}

} // namespace gr::afec::convolutional
