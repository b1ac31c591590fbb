// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/modulation/modulation.h"

#include <cstdint>

namespace gr::afec {

//! The bit interleaver: which coded bit is bit b of the label of symbol s, of n symbols
//! with m bits each.
enum class bit_order {
    //! s m + b
    as_coded,
    //! ((s - b floor(n / m)) mod n) m + b. A label's bits are not equally safe.
    //! Neighbouring coded bits take turns at its places, and lie in symbols far apart.
    spread,
};

//! Turns coded bits into a fixed number of symbols, and symbols into LLRs.
class bit_mapper
{
public:
    explicit bit_mapper(std::size_t most_symbols);

    //! Maps n * bits() bits, packed highest first, to `n` symbols.
    void map(const modulation& m,
             bit_order order,
             const std::uint8_t* bytes,
             std::size_t n,
             std::complex<float>* symbols) noexcept;

    //! The n * bits() LLRs of `n` symbols, given as symbol_kernels.h says. The inputs
    //! need room for symbol_padding more.
    void demap(const modulation& m,
               bit_order order,
               const std::complex<float>* matched,
               const float* esn0,
               std::size_t n,
               float* llr) noexcept;

private:
    std::size_t d_stride;
    std::vector<std::uint8_t> d_coded,
        d_labels; //!< the labels before and after the shifts
    std::vector<float> d_planes;
};

} // namespace gr::afec
