// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::afec::reed_solomon {

constexpr unsigned field_order = 255; //!< the nonzero elements of GF(256)

//! Whether the powers of x reach every nonzero element, modulo `polynomial` of degree 8.
bool is_primitive(unsigned polynomial);

//! GF(256) on a primitive polynomial, whose root is called alpha.
class field
{
public:
    explicit field(unsigned polynomial);

    std::uint8_t alpha_to(std::size_t exponent) const
    {
        return d_exp[exponent % field_order];
    }
    std::uint8_t product(std::uint8_t a, std::uint8_t b) const
    {
        return d_exp[d_log[a] + d_log[b]];
    }
    //! `b` may not be zero.
    std::uint8_t quotient(std::uint8_t a, std::uint8_t b) const
    {
        return d_exp[d_log[a] + field_order - d_log[b]];
    }

    //! `a` times each of the 16 low nibbles, then times each of the 16 high ones.
    const std::uint8_t* nibble_products(std::uint8_t a) const
    {
        return d_nibble_products[a];
    }

    //! `a` in the basis that CCSDS sends, the dual of the powers of alpha^117.
    std::uint8_t in_dual_basis(std::uint8_t a) const;

private:
    // The logarithm of zero is so large that any sum with it lands among zeros.
    static constexpr unsigned log_of_zero = 2 * field_order;
    std::array<std::uint16_t, 256> d_log{};
    std::array<std::uint8_t, 2 * log_of_zero + 1> d_exp{};
    alignas(32) std::uint8_t d_nibble_products[256][32];
};

} // namespace gr::afec::reed_solomon
