// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::afec::reed_solomon {

//! A binary_field whose elements fit in a byte, laid out for speed.
class field
{
public:
    explicit field(unsigned polynomial);

    unsigned order() const { return d_order; }

    std::uint8_t alpha_to(std::size_t exponent) const
    {
        return d_exp[exponent % d_order];
    }
    std::uint8_t product(std::uint8_t a, std::uint8_t b) const
    {
        return d_exp[d_log[a] + d_log[b]];
    }
    //! `b` may not be zero.
    std::uint8_t quotient(std::uint8_t a, std::uint8_t b) const
    {
        return d_exp[d_log[a] + d_order - d_log[b]];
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
    static constexpr unsigned log_of_zero = 2 * 255;
    unsigned d_order;
    std::array<std::uint16_t, 256> d_log{};
    std::array<std::uint8_t, 2 * log_of_zero + 1> d_exp{};
    alignas(32) std::uint8_t d_nibble_products[256][32];
};

} // namespace gr::afec::reed_solomon
