// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/layout.h"
#include "phy/modulation/modulation.h"

#include <complex>

namespace gr::afec {

//! A fit of received = amplitude * sent + noise.
struct esn0_estimate {
    double amplitude;
    double noise_power;
    //! How many known symbols would have given an estimate as good.
    double symbols;

    //! Between -30 and 50 dB.
    double esn0_db() const noexcept;

    //! The standard deviation of esn0_db(), from the Cramer-Rao bound.
    double error_db() const noexcept;
};

//! Improves on `known`, which is from the known symbols of a steady frame that did not
//! decode. For BPSK and QPSK it is the maximum-likelihood estimate with the data unknown.
//! Denser data tell almost nothing where they fail to decode, and are not used.
esn0_estimate estimate_blindly(const frame_layout& layout,
                               const modulation& m,
                               const esn0_estimate& known,
                               const std::complex<float>* received) noexcept;

//! The sum of Re(a[i] conj(b[i])).
double real_product(const std::complex<float>* a,
                    const std::complex<float>* b,
                    std::size_t n) noexcept;

} // namespace gr::afec
