// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/fourier.h"

#include <optional>

namespace gr::afec {

//! The power spectrum of the latest samples, without their DC, under a Hann window.
class spectrum
{
public:
    //! It has as many bins as the largest power of two within `most_samples`.
    explicit spectrum(double most_samples);

    //! Measures the last bins() of `n` samples. With fewer, all bins are 0.
    void measure(const sample* samples, std::size_t n) noexcept;

    std::size_t bins() const noexcept { return d_shares.size(); }

    //! The share of the whole power that a tone would have, were it alone in this bin.
    //! Bins are counted from 0 Hz and wrap around.
    float operator[](std::size_t bin) const noexcept
    {
        return d_shares[bin & (bins() - 1)];
    }
    const float* data() const noexcept { return d_shares.data(); }

    //! The whole power.
    double power() const noexcept { return d_power; }

    //! The strongest of `n` bins, if it is a line: far above the bins on both sides.
    std::optional<std::size_t> line_among(std::size_t first,
                                          std::size_t n) const noexcept;

private:
    float median_from(std::size_t first) const noexcept;

    volk::vector<float> d_shares, d_window;
    fourier_transform d_transform;
    double d_power = 0;
};

} // namespace gr::afec
