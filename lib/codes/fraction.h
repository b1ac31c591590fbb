// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace gr::afec {

//! A ratio of whole numbers, in its lowest terms.
struct fraction {
    std::uint32_t numerator, denominator;

    //! Reads "3/4", or a decimal such as "0.75" with up to nine places.
    static std::optional<fraction> parse(std::string_view text);

    double value() const { return double(numerator) / denominator; }
    std::string text() const;

    bool operator<=(fraction other) const
    {
        return std::uint64_t{ numerator } * other.denominator <=
               std::uint64_t{ other.numerator } * denominator;
    }
};

} // namespace gr::afec
