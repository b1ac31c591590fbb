// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <cstdint>

namespace gr::afec::channel {

//! What random numbers are for. One seed gives independent numbers for each purpose.
enum class purpose { noise, two_state, rayleigh, rain, scintillation };

//! Random numbers that are looked up by index, so that their order of use cannot matter.
//! They are the output of the SplitMix64 generator.
class draws
{
public:
    draws(std::uint64_t seed, purpose use)
        : d_key(draws(seed).branch(0).bits(static_cast<std::uint64_t>(use)))
    {
    }

    //! An independent sequence for each index.
    draws branch(std::uint64_t index) const { return draws(bits(index)); }

    std::uint64_t bits(std::uint64_t index) const
    {
        std::uint64_t x = d_key + (index + 1) * 0x9e3779b97f4a7c15;
        x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9;
        x = (x ^ x >> 27) * 0x94d049bb133111eb;
        return x ^ x >> 31;
    }

    //! Strictly between 0 and 1.
    double uniform(std::uint64_t index) const
    {
        return ((bits(index) >> 12) + 0.5) * 0x1p-52;
    }

    double normal(std::uint64_t index) const
    {
        return std::sqrt(-2 * std::log(uniform(2 * index))) *
               std::cos(2 * M_PI * uniform(2 * index + 1));
    }

private:
    explicit draws(std::uint64_t key) : d_key(key) {}

    std::uint64_t d_key;
};

} // namespace gr::afec::channel
