// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>

#include <cstddef>
#include <cstdint>

namespace gr::afec {

// Seeded Gaussian noise for Monte Carlo work. Its tails reach 7.4 standard deviations.

//! Adds noise of the given variance to `n` values. `out` may be `in`.
AFEC_API void add_noise(
    const float* in, std::size_t n, double variance, std::uint64_t seed, float* out);

//! Sends `n` bytes as BPSK over AWGN, and gives the 8n LLRs, positive meaning 1.
AFEC_API void bpsk_llrs(const std::uint8_t* coded,
                        std::size_t n,
                        double esn0_db,
                        std::uint64_t seed,
                        float* llr);

} // namespace gr::afec
