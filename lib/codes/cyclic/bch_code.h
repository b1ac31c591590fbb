// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/binary_field.h"

namespace gr::afec::cyclic {

//! Coefficients 0 or 1, from that of x^0 up.
using polynomial = std::vector<std::uint8_t>;

//! A generator, and what the decoder needs of its roots: among them are
//! alpha^(step * (first_root + i)), for each i below `roots`.
struct bch_design {
    unsigned field_polynomial;
    polynomial generator;
    unsigned roots, first_root = 1, step = 1;

    std::size_t parity_bits() const { return generator.size() - 1; }
};

//! The code with the roots alpha, alpha^2 and so on that has the most parity bits up to
//! `parity_bits`.
bch_design narrow_sense(unsigned field_polynomial, std::size_t parity_bits);

//! The longest run of roots that `generator` has in the field, for words of `n` bits.
bch_design
design_of(const polynomial& generator, unsigned field_polynomial, std::size_t n);

//! Encodes words of `n` bits, one an element, and corrects up to roots / 2 errors in
//! them. A word is the message and then the parity, with the highest power of x first.
class bch_code
{
public:
    bch_code(const bch_design& design, std::size_t n);

    std::size_t k() const { return d_n - d_design.parity_bits(); }

    //! Writes the parity after the k() bits at `word`.
    void add_parity(std::uint8_t* word);

    bool is_codeword(const std::uint8_t* word);

    //! Returns false, and leaves the word alone, if no codeword is near enough.
    bool repair(std::uint8_t* word);

private:
    void divide(const std::uint8_t* message);
    template <class Count>
    void divide(const std::uint8_t* message, Count limbs);
    void find_syndromes();
    std::size_t find_locator();
    void find_errors(std::size_t count);

    const bch_design d_design;
    const binary_field d_field;
    const std::size_t d_n, d_limbs;
    // A remainder is d_limbs words, with its highest power in the highest bit of the
    // first.
    std::vector<std::uint64_t> d_byte_remainders, d_remainder;
    std::vector<std::uint8_t> d_packed;
    std::vector<std::uint8_t>
        d_difference; //!< between the parity found and that received
    std::vector<unsigned> d_syndromes, d_locator, d_former, d_before;
    std::vector<std::size_t> d_errors;
    struct term {
        unsigned log, step;
    };
    std::vector<term> d_terms;
};

} // namespace gr::afec::cyclic
