// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/distortion.h"

#include "phy/frame/esn0_estimate.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

constexpr std::size_t span = frame_layout::block_symbols;
constexpr std::size_t blocks = frame_layout::head_symbols / span;
constexpr double memory_frames = 300;

//! N0/Es over a run of blocks, each fitted with a gain of its own.
struct noise_share {
    double mean = 0, variance = 0;

    noise_share(const std::complex<float>* x, const std::complex<float>* y)
    {
        double squares = 0;
        for (std::size_t block = 0; block < blocks; ++block, x += span, y += span) {
            const double energy = real_product(x, x, span);
            const double gain = real_product(x, y, span) / energy;
            const double share =
                std::max(real_product(y, y, span) / (gain * gain) - energy, 1e-3) / span;
            mean += share / blocks;
            squares += share * share / blocks;
        }
        // The first term is the Cramer-Rao bound. The second is wide enough that a fade
        // or a burst, which makes the blocks differ, cannot pass for distortion.
        variance = mean * mean * (1 + 2 * mean) / (blocks * span) +
                   2 * std::max(squares - mean * mean, 0.0);
    }
};

} // namespace

void distortion_memory::age() noexcept
{
    for (excess& e : d_excess) {
        const double keep = e.weight > 1e-9 ? 1 - 1 / memory_frames : 0;
        e = { e.sum * keep, e.weight * keep };
    }
}

void distortion_memory::learn(const modulation& m,
                              const std::complex<float>* sent,
                              const std::complex<float>* received) noexcept
{
    if (m.bits() == 1)
        return;
    const std::size_t start = frame_layout::data_start(0);
    const noise_share head(sent, received), data(sent + start, received + start);
    const double weight = 1 / (head.variance + data.variance);
    if (weight > 0) { // not for a block of silence, which gives NaN
        excess& e = d_excess[m.number()];
        e = { e.sum + weight * (data.mean - head.mean), e.weight + weight };
    }
}

// A mean within `deviations` of 0 counts as 0, and one far beyond counts in full.
double distortion_memory::excess::sure() const noexcept
{
    constexpr double deviations = 2.5;
    return sum > deviations * std::sqrt(weight)
               ? sum / weight - deviations * deviations / sum
               : 0;
}

double distortion_memory::charged_db(double esn0_db, const modulation& m) const noexcept
{
    double most = 0;
    for (const modulation& other : modulation::all()) {
        if (other.bits() >= m.bits())
            most = std::max(most, d_excess[other.number()].sure());
    }
    const excess& own = d_excess[m.number()];
    const double more = most - (own.sum > 0 ? own.sum / own.weight : 0);
    return more > 0 ? -10 * std::log10(std::pow(10, -esn0_db / 10) + more) : esn0_db;
}

} // namespace gr::afec
