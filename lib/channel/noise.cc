// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/noise.h>

#include "channel/kernels.h"
#include "channel/settings.h"
#include "codes/soft_bits.h"

#include <algorithm>

namespace gr::afec {
namespace {

//! Calls `use(at, count, noise)` for each cache-sized part of `n` standard normal values.
template <class Use>
void with_noise(std::size_t n, std::uint64_t seed, Use use)
{
    constexpr std::size_t part = 2048, pair = 2 * channel::group;
    const channel::draws random(seed, channel::purpose::noise);
    alignas(64) float noise[part];
    for (std::size_t at = 0; at < n; at += part) {
        const std::size_t count = std::min(part, n - at);
        channel::fill_normal(
            random.branch(at / part), (count + pair - 1) / pair * pair, noise);
        use(at, count, noise);
    }
}

} // namespace

void add_noise(
    const float* in, std::size_t n, double variance, std::uint64_t seed, float* out)
{
    const float sigma = std::sqrt(in_range("variance", variance, 0, 1e30));
    with_noise(n, seed, [&](std::size_t at, std::size_t count, const float* noise) {
        channel::weighted_sum(1, in + at, sigma, noise, count, out + at);
    });
}

void bpsk_llrs(const std::uint8_t* coded,
               std::size_t n,
               double esn0_db,
               std::uint64_t seed,
               float* llr)
{
    in_range("esn0_db", esn0_db, -channel::max_db, channel::max_db);
    // An LLR's mean is 4 Es/N0, and its variance is twice that.
    const float mean = 4 * std::pow(10, esn0_db / 10), sigma = std::sqrt(2 * mean);
    with_noise(8 * n, seed, [&](std::size_t at, std::size_t count, const float* noise) {
        soften(coded + at / 8, count / 8, llr + at);
        channel::weighted_sum(mean, llr + at, sigma, noise, count, llr + at);
    });
}

} // namespace gr::afec
