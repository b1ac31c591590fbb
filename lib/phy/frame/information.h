// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace gr::afec {

//! The mutual information between `n` bits and their LLRs, in bits. True LLRs tell it by
//! their sizes alone: each has 1 - H(p), where p = 1 / (1 + e^|L|) is its chance of being
//! wrong and H is the binary entropy.
inline double information_in(const float* llr, std::size_t n) noexcept
{
    constexpr int steps_a_unit = 16, steps = 12 * steps_a_unit;
    static const auto table = [] {
        std::array<float, steps + 1> bits{};
        for (int i = 1; i <= steps; ++i) {
            const double p = 1 / (1 + std::exp(double(i) / steps_a_unit));
            bits[i] = 1 + p * std::log2(p) + (1 - p) * std::log2(1 - p);
        }
        return bits;
    }();
    // A sample will do. It is taken in runs, to favour no bit of a symbol and no lane.
    const std::size_t run = 120, stride = n < 20'000 ? run : 7 * run;
    float sum = 0;
    std::size_t samples = 0;
    for (std::size_t start = 0; start < n; start += stride) {
        for (std::size_t i = start; i < std::min(start + run, n); ++i, ++samples) {
            const float size = std::abs(llr[i]) * steps_a_unit + 0.5f;
            sum += table[size < steps ? int(size) : steps];
        }
    }
    return double(sum) * n / std::max<std::size_t>(samples, 1);
}

//! Whether it is worth decoding a message of `n` bytes from this much information.
inline bool may_suffice(double information, std::size_t n) noexcept
{
    return information > 0.97 * 8 * n;
}

} // namespace gr::afec
