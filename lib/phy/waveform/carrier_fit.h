// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/walk_smoother.h"
#include "phy/waveform/head_fit.h"
#include "phy/waveform/search_kernels.h"

namespace gr::afec {

//! What is expected of a frame's carrier. Frequencies are in cycles per symbol.
struct carrier_prior {
    double variance;     //!< of its frequency about 0; if this is 0, it is not searched
    double drift;        //!< the frequency's change in each symbol
    bool searches_drift; //!< whether other drifts are tried too
};

struct carrier_estimate {
    double frequency; //!< at the frame's head
    double variance;
    double drift;
};

//! The carrier along one frame, fitted to its head and pilots: a frequency, a drift, and
//! what is left of the channel's gain at knots one block apart.
class carrier_fit
{
public:
    explicit carrier_fit(const frame_layout& layout);

    //! Fits a frame of matched-filter outputs.
    void fit(const sample* values, const head_fit& head, carrier_prior prior) noexcept;

    const carrier_estimate& carrier() const noexcept { return d_carrier; }

    //! The variance of the gain's change from knot to knot, in units of the noise power.
    double unsteadiness() const noexcept { return d_unsteadiness; }

    //! The signal's power between two knots, counted from the frame's start.
    double signal_power(std::size_t span) const noexcept;

    //! Turns the carrier's phase out of a frame, and brings its mean power to 1. Returns
    //! the gain in power that this took.
    double remove(const sample* values, sample* out) const noexcept;

private:
    //! The gain measured on some known symbols.
    struct measurement {
        double symbol; //!< their middle
        double count;
        std::complex<double> gain;
    };

    void measure(const sample* values, const head_fit& head) noexcept;
    void find_carrier(const head_fit& head, carrier_prior prior) noexcept;
    double score_frequencies(double drift, double variance, double noise) noexcept;
    double cycles_at(double symbol) const noexcept;

    frame_layout d_layout;
    frequency_grid d_grid;
    carrier_estimate d_carrier{};
    std::vector<measurement> d_measured; //!< the head's parts, then each block's pilots
    walk_smoother<std::complex<double>> d_gains;
    double d_unsteadiness = 0;
    std::vector<sample> d_comb;
    std::vector<float> d_likelihood;
};

} // namespace gr::afec
