// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/modulation/modulation.h"

#include <cstdint>

namespace gr::afec {

//! Turns coded bits into a fixed number of symbols, and symbols into LLRs.
class bit_mapper
{
public:
    explicit bit_mapper(std::size_t most_symbols);

    //! Maps n * bits() bits, packed highest first, to `n` symbols.
    void map(const modulation& m,
             const std::uint8_t* bytes,
             std::size_t n,
             std::complex<float>* symbols) noexcept;

    //! The n * bits() LLRs of `n` symbols, given as symbol_kernels.h says. The inputs
    //! need room for symbol_padding more.
    void demap(const modulation& m,
               const std::complex<float>* matched,
               const float* esn0,
               std::size_t n,
               float* llr) noexcept;

private:
    std::size_t d_stride;
    std::vector<std::uint8_t> d_bits, d_labels;
    std::vector<float> d_planes;
};

} // namespace gr::afec
