// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/walk_smoother.h"
#include "phy/waveform/head_fit.h"
#include "phy/waveform/search_kernels.h"

namespace gr::afec {

//! An estimate of a frequency, in cycles per symbol.
struct frequency_estimate {
    double value;
    double variance;
};

//! The carrier along one frame, fitted to its head and pilots: a frequency, and what is
//! left of the channel's gain at knots one block apart.
class carrier_fit
{
public:
    explicit carrier_fit(const frame_layout& layout);

    //! Fits a frame of matched-filter outputs. `variance` says how far from 0 their
    //! frequency is expected to be; if it is 0, the frequency is not searched.
    void fit(const sample* values, const head_fit& head, double variance) noexcept;

    //! Lets the data improve on the phase, if their modulation is known.
    //! `scratch` has room for a frame.
    void refine(const sample* values, const head_fit& head, sample* scratch) noexcept;

    frequency_estimate frequency() const noexcept { return d_frequency; }

    //! The signal's power between two knots, counted from the frame's start.
    double signal_power(std::size_t span) const noexcept;

    //! Turns the carrier's phase out of a frame, and brings its mean power to 1.
    void remove(const sample* values, sample* out) const noexcept;

private:
    void find_frequency(const head_fit& head, double variance) noexcept;
    void turn(const sample* values, float gain, sample* out) const noexcept;

    frame_layout d_layout; //!< of the frame that was fitted last
    frequency_grid d_grid;
    frequency_estimate d_frequency{};
    std::vector<std::complex<double>> d_measured; //!< the gain at each knot
    walk_smoother<std::complex<double>> d_gains;
    walk_smoother<double> d_phase_errors;
    std::vector<sample> d_comb;
    std::vector<float> d_likelihood;
};

} // namespace gr::afec
