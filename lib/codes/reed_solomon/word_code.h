// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/reed_solomon/matrix.h"

namespace gr::afec::reed_solomon {

//! The generator's roots are alpha^(primitive * (first_root + i)), for i below n - k.
struct parameters {
    unsigned n = 255;
    unsigned k = 223;
    unsigned polynomial = 0x11d;
    unsigned first_root = 1;
    unsigned primitive = 1;
    bool dual_basis = false;
};

//! Bytes of a word, each by its distance from the word's first byte.
struct positions {
    std::size_t count = 0;
    symbols at;

    void add(std::size_t position) { at[count++] = static_cast<std::uint8_t>(position); }
};

//! What turns a received word into a codeword: the bits to flip at each position.
struct repair : positions {
    symbols flips;
};

//! Encodes and decodes single words: up to k data bytes, then the parity. A word with
//! fewer is shortened, as if zeros went before it. In a field smaller than GF(256), each
//! symbol still has a byte of its own.
class word_code
{
public:
    explicit word_code(const parameters& p);

    std::size_t parity_bytes() const { return d_parity_bytes; }

    void encode(const std::uint8_t* data, std::size_t length, std::uint8_t* parity) const;

    //! Returns false, and leaves `syndromes` alone, if `word` is a codeword.
    bool find_syndromes(const std::uint8_t* word,
                        std::size_t length,
                        symbols& syndromes) const;

    //! Succeeds whenever 2 * errors + erasures <= parity_bytes(). The repair lists every
    //! erased position, even one that needs no flip.
    bool find_repair(const symbols& syndromes,
                     std::size_t length,
                     const positions& erased,
                     repair& found) const;

private:
    //! The element that stands for the term of `degree`, to the power of `exponent`.
    std::uint8_t locator(std::size_t degree, std::size_t exponent = 1) const
    {
        return d_field.alpha_to(d_parameters.primitive * degree * exponent);
    }

    void fill_parity_matrix();
    void divide(const std::uint8_t* data, std::size_t length, symbols& remainder) const;
    std::size_t find_locator(const symbols& syndromes,
                             std::size_t length,
                             const positions& erased,
                             symbols& lambda) const;

    parameters d_parameters;
    std::size_t d_parity_bytes;
    field d_field;
    symbols d_to_wire, d_from_wire;     //!< the change of basis, if there is one
    symbols d_locators, d_first_powers; //!< by degree: X, and X^first_root
    matrix d_parity;                    //!< data to parity
    matrix d_syndromes; //!< a remainder to its values at the generator's roots
    matrix d_values;    //!< a polynomial to its values at each inverse locator
};

} // namespace gr::afec::reed_solomon
