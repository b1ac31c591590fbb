// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::afec::convolutional {

constexpr int max_memory = 14;
constexpr int max_outputs = 8;
constexpr int max_period = 256;

//! A feed-forward code of rate 1/n, perhaps punctured.
//!
//! The register shifts left, so the newest bit is the lowest. A step takes one message
//! bit and makes a pattern, in which bit i is the output of polynomial i.
struct definition {
    int memory; //!< K - 1
    std::vector<unsigned> polynomials;
    unsigned inverted;          //!< the outputs that are sent inverted
    std::vector<unsigned> sent; //!< the outputs sent at each step of the puncture period

    int outputs() const { return polynomials.size(); }
    unsigned states() const { return 1u << memory; }
    std::size_t period() const { return sent.size(); }
    double rate() const { return double(period()) / coded_bits(period()); }

    //! The outputs for the K bits of a register, before inversion and puncturing.
    unsigned pattern(unsigned shift_register) const;

    //! The bits sent in the first `steps` steps.
    std::uint64_t coded_bits(std::uint64_t steps) const;

    //! The bits sent for a message of `n` bytes and its tail, without padding.
    std::uint64_t frame_bits(std::uint64_t n) const { return coded_bits(8 * n + memory); }
};

} // namespace gr::afec::convolutional
