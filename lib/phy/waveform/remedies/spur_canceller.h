// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/walk_smoother.h"
#include "phy/waveform/filter_kernels.h"
#include "phy/waveform/spectrum.h"

namespace gr::afec {

//! The frequencies within `reach` of `centre`, in cycles per sample.
struct band {
    double centre;
    double reach;

    bool holds(double frequency) const noexcept
    {
        return std::abs(std::remainder(frequency - centre, 1.0)) <= reach;
    }
};

//! Finds steady tones in the spectrum, and subtracts them from the samples.
//!
//! A notch would cut into the signal. Instead each tone's frequency is fitted to a
//! frame's worth of samples, and what is left of its amplitude and phase is smoothed,
//! over the whole frame if it is steady. That takes only one symbol's worth from the
//! signal.
class spur_canceller
{
public:
    static constexpr std::size_t most_tones = 6;

    struct tone {
        double frequency;               //!< in cycles per sample
        std::complex<double> amplitude; //!< at the next sample to be cleaned
        double power;
        double noise; //!< the variance of its amplitude, as measured on one block
    };

    spur_canceller(double samples_per_symbol, std::size_t most_samples);

    //! Takes the known tones out of the `n` samples that follow those of the last call.
    void clean(sample* samples, std::size_t n) noexcept;

    //! Looks for further tones in the last `n` samples that were cleaned, takes them out,
    //! and says whether it found any. Outside the band `wanted`, only strong ones matter.
    //! It leaves the spectrum of what remains in `latest`.
    bool survey(sample* samples, std::size_t n, band wanted, spectrum& latest) noexcept;

    const std::vector<tone>& tones() const noexcept { return d_tones; }

private:
    std::optional<tone> strongest_line(const spectrum& latest,
                                       band wanted) const noexcept;
    bool fit_and_subtract(tone& t, sample* samples, std::size_t n, double trust) noexcept;
    double fit_frequency(double scale) noexcept;
    void add(oscillator o, sample* samples, std::size_t n) noexcept;

    double d_block_samples;
    std::vector<tone> d_tones;
    walk_smoother<std::complex<double>> d_amplitudes; //!< of one tone, in each block
    std::vector<sample> d_scaled;
    std::vector<float> d_likelihood;
    volk::vector<sample> d_ones, d_scratch;
};

} // namespace gr::afec
