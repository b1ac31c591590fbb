// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <vector>

namespace gr::afec {

//! Smooths noisy measurements of a channel's complex gain, taken at even intervals.
//!
//! The gain is modelled as a random walk. Kalman filters for walks of several speeds run
//! side by side, and the one that explains the measurements best smooths them. A steady
//! channel is thus averaged over the whole frame, and a fading one over just as long as
//! its noise calls for.
class gain_smoother
{
public:
    using gains = std::vector<std::complex<double>>;

    //! Measurement i is the mean of `weights[i]` known symbols.
    explicit gain_smoother(const std::vector<double>& weights);

    //! Replaces measurements by estimates. `noise_power` is that of one symbol.
    void smooth(gains& values, double noise_power) const noexcept;

private:
    struct step {
        double forward;   //!< the Kalman gain
        double backward;  //!< the Rauch-Tung-Striebel gain
        double precision; //!< of the prediction of this measurement
    };
    struct model {
        std::vector<step> steps;
        double cost; //!< the part of -log likelihood that needs no measurement
    };
    std::vector<model> d_models;
};

} // namespace gr::afec
