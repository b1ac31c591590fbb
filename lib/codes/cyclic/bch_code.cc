// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/cyclic/bch_code.h"

#include "codes/packing.h"

#include <algorithm>
#include <numeric>

namespace gr::afec::cyclic {
namespace {

//! The product of (x + r) over alpha^exponent and its conjugates r, which it marks.
polynomial
minimal_polynomial(const binary_field& gf, unsigned exponent, std::vector<bool>& is_root)
{
    std::vector<unsigned> product{ 1 };
    for (; !is_root[exponent]; exponent = 2 * exponent % gf.order()) {
        is_root[exponent] = true;
        product.insert(product.begin(), 0);
        for (std::size_t i = 0; i + 1 < product.size(); ++i)
            product[i] ^= gf.product(product[i + 1], gf.alpha_to(exponent));
    }
    return { product.begin(), product.end() };
}

polynomial times(const polynomial& a, const polynomial& b)
{
    polynomial product(a.size() + b.size() - 1);
    for (std::size_t i = 0; i < a.size(); ++i) {
        for (std::size_t j = 0; j < b.size(); ++j)
            product[i + j] ^= a[i] & b[j];
    }
    return product;
}

} // namespace

bch_design narrow_sense(unsigned field_polynomial, std::size_t parity_bits)
{
    const binary_field gf(field_polynomial);
    std::vector<bool> is_root(gf.order());
    bch_design design{ field_polynomial, { 1 }, 0 };
    for (; design.roots + 1 < gf.order(); ++design.roots) {
        const polynomial factor = minimal_polynomial(gf, design.roots + 1, is_root);
        if (design.parity_bits() + factor.size() - 1 > parity_bits)
            break;
        design.generator = times(factor, design.generator);
    }
    return design;
}

bch_design
design_of(const polynomial& generator, unsigned field_polynomial, std::size_t n)
{
    const binary_field gf(field_polynomial);
    const unsigned order = gf.order();
    std::vector<unsigned> roots;
    std::vector<bool> is_root(order);
    for (unsigned exponent = 0; exponent < order; ++exponent) {
        unsigned value = 0;
        for (std::size_t i = 0; i < generator.size(); ++i)
            value ^= generator[i] ? gf.alpha_to(i * exponent) : 0;
        if ((is_root[exponent] = value == 0))
            roots.push_back(exponent);
    }

    bch_design best{ field_polynomial, generator, 0 };
    for (unsigned step = 1; step < order; ++step) {
        const unsigned common = std::gcd(step, order);
        if (order / common < n) // two places would share a locator
            continue;
        for (const unsigned start : roots) {
            unsigned run = 0;
            while (start % common == 0 && run < roots.size() &&
                   is_root[(start + run * step) % order])
                ++run;
            if (run > best.roots) {
                best = { field_polynomial, generator, run, 0, step };
                while (std::uint64_t{ step } * best.first_root % order != start)
                    ++best.first_root;
            }
        }
    }
    return best;
}

bch_code::bch_code(const bch_design& design, std::size_t n)
    : d_design(design),
      d_field(design.field_polynomial),
      d_n(n),
      d_limbs((design.parity_bits() + 63) / 64),
      d_byte_remainders(8 * 256 * d_limbs),
      d_remainder(d_limbs + 1),
      d_packed(bytes_for(k())),
      d_difference(design.parity_bits()),
      d_syndromes(design.roots / 2 * 2)
{
    for (auto* coefficients : { &d_locator, &d_former, &d_before })
        coefficients->reserve(design.roots + 1);
    d_errors.reserve(design.roots);
    d_terms.reserve(design.roots);

    // Entry b of table t is b(x) x^(8 t + p) modulo the generator, whose degree is p.
    const std::size_t p = design.parity_bits();
    polynomial power = design.generator;
    for (std::size_t degree = 0; degree < 64; ++degree) {
        std::uint64_t* const table = &d_byte_remainders[degree / 8 * 256 * d_limbs];
        const std::size_t bit = 1 << degree % 8;
        std::uint64_t* const entry = table + bit * d_limbs;
        for (std::size_t i = 0; i < p; ++i)
            entry[i / 64] |= std::uint64_t{ power[p - 1 - i] } << (63 - i % 64);
        for (std::size_t i = d_limbs; i < bit * d_limbs; ++i)
            entry[i] = table[i] ^ entry[i % d_limbs];

        const std::uint8_t carry = power[p - 1];
        for (std::size_t i = p; i-- > 0;)
            power[i] = (i > 0 ? power[i - 1] : 0) ^ (carry & design.generator[i]);
    }
}

// remainder = message(x) x^p modulo the generator, eight bytes at a time, as for a CRC.
template <class Count>
void bch_code::divide(const std::uint8_t* message, Count limbs)
{
    const std::size_t head = k() % 64;
    const std::uint64_t* const tables = d_byte_remainders.data();
    std::uint64_t* __restrict const remainder = d_remainder.data();
    const auto take = [&](std::uint64_t bits) {
        bits ^= remainder[0];
        const std::uint64_t* added[8];
        for (std::size_t t = 0; t < 8; ++t)
            added[t] = tables + (256 * t + (bits >> 8 * t & 255)) * limbs;
        for (std::size_t i = 0; i < limbs; ++i) {
            std::uint64_t sum = remainder[i + 1];
            for (const std::uint64_t* entry : added)
                sum ^= entry[i];
            asm("" : "+r"(sum)); // or GCC makes slow vector code of this
            remainder[i] = sum;
        }
    };
    std::fill_n(remainder, limbs, 0);
    std::uint64_t first = 0;
    for (std::size_t i = 0; i < head % 8; ++i)
        first = first << 1 | message[i];
    for (std::size_t i = head % 8; i < head; i += 8)
        first = first << 8 | packed_byte(message + i);
    take(first);

    pack_bits(message + head, k() - head, d_packed.data());
    for (std::size_t i = 0, words = k() / 64; i < words; ++i) {
        std::uint64_t bytes;
        std::memcpy(&bytes, &d_packed[8 * i], 8);
        take(__builtin_bswap64(bytes));
    }
}

// DVB-S2's long words nearly all have three limbs, and gain from loops of a known length.
void bch_code::divide(const std::uint8_t* message)
{
    if (d_limbs == 3)
        divide(message, std::integral_constant<std::size_t, 3>());
    else
        divide(message, d_limbs);
}

void bch_code::add_parity(std::uint8_t* word)
{
    divide(word);
    word += k();
    for (std::size_t i = 0; i < d_difference.size(); ++i)
        word[i] = d_remainder[i / 64] >> (63 - i % 64) & 1;
}

bool bch_code::is_codeword(const std::uint8_t* word)
{
    divide(word);
    word += k();
    unsigned any = 0;
    for (std::size_t i = 0; i < d_difference.size(); ++i)
        any |= d_difference[i] = word[i] ^ (d_remainder[i / 64] >> (63 - i % 64) & 1);
    return any == 0;
}

// The difference has the same values at the generator's roots as the word.
void bch_code::find_syndromes()
{
    const unsigned order = d_field.order();
    std::fill(d_syndromes.begin(), d_syndromes.end(), 0);
    for (std::size_t degree = 0; degree < d_difference.size(); ++degree) {
        if (!d_difference[d_difference.size() - 1 - degree])
            continue;
        const unsigned step = degree * d_design.step % order;
        unsigned exponent = step * d_design.first_root % order;
        for (unsigned& syndrome : d_syndromes) {
            syndrome ^= d_field.alpha_to_small(exponent);
            exponent = std::min(exponent + step, exponent + step - order);
        }
    }
}

//! Berlekamp-Massey. Returns how many roots d_locator should have.
std::size_t bch_code::find_locator()
{
    d_locator.assign(d_syndromes.size() + 1, 0);
    d_locator[0] = 1;
    d_former = d_before = d_locator;
    std::size_t count = 0, age = 1;
    unsigned former_discrepancy = 1;
    for (std::size_t step = 0; step < d_syndromes.size(); ++step, ++age) {
        unsigned discrepancy = 0;
        for (std::size_t j = 0; j <= count; ++j)
            discrepancy ^= d_field.product(d_locator[j], d_syndromes[step - j]);
        if (discrepancy == 0)
            continue;
        d_before = d_locator;
        const unsigned weight = d_field.quotient(discrepancy, former_discrepancy);
        for (std::size_t j = age; j <= step + 1; ++j)
            d_locator[j] ^= d_field.product(weight, d_former[j - age]);
        if (2 * count <= step) {
            d_former.swap(d_before);
            former_discrepancy = discrepancy;
            count = step + 1 - count;
            age = 0;
        }
    }
    return count;
}

//! Chien's search: the term of degree i is wrong if locator(alpha^(-step i)) = 0.
void bch_code::find_errors(std::size_t count)
{
    const unsigned order = d_field.order();
    d_terms.clear();
    for (unsigned j = 1; j <= count; ++j) {
        if (d_locator[j])
            d_terms.push_back(
                { d_field.log(d_locator[j]), order - j * d_design.step % order });
    }
    d_errors.clear();
    for (std::size_t degree = 0; degree < d_n && d_errors.size() < count; ++degree) {
        unsigned value = 1;
        for (term& t : d_terms) {
            value ^= d_field.alpha_to_small(t.log);
            t.log = std::min(t.log + t.step, t.log + t.step - order);
        }
        if (value == 0)
            d_errors.push_back(d_n - 1 - degree);
    }
}

bool bch_code::repair(std::uint8_t* word)
{
    if (is_codeword(word))
        return true;
    find_syndromes();
    const std::size_t count = find_locator();
    if (2 * count > d_syndromes.size())
        return false;
    find_errors(count);
    if (d_errors.size() != count)
        return false;

    // The generator may have roots that the syndromes did not cover.
    const auto flip = [&] {
        for (const std::size_t at : d_errors)
            word[at] ^= 1;
    };
    flip();
    if (is_codeword(word))
        return true;
    flip();
    return false;
}

} // namespace gr::afec::cyclic
