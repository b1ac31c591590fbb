// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::afec::turbo {

constexpr std::size_t max_block_bits = 6144;

//! One of LTE's 188 interleavers, each a quadratic permutation polynomial.
struct qpp {
    unsigned size, f1, f2;

    //! The message bit that the second encoder takes at step `i`.
    unsigned operator()(unsigned i) const { return (f1 + f2 * i) % size * i % size; }
};

//! The shortest interleaver that holds `bits`, at most max_block_bits.
const qpp& qpp_for(std::size_t bits);

} // namespace gr::afec::turbo
