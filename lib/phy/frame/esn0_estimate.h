// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/header.h"
#include "phy/frame/layout.h"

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

//! From the preamble, header and pilots of a frame.
esn0_estimate estimate_from_known(const frame_layout& layout,
                                  frame_header header,
                                  const std::complex<float>* received) noexcept;

//! From a whole frame whose symbols are known because it decoded.
esn0_estimate estimate_from_sent(const frame_layout& layout,
                                 const std::complex<float>* sent,
                                 const std::complex<float>* received) noexcept;

//! From a whole BPSK or QPSK frame that did not decode: the maximum-likelihood estimate
//! with its data symbols unknown. `known` is estimate_from_known() of the same frame.
esn0_estimate estimate_blindly(const frame_layout& layout,
                               unsigned bits_per_symbol,
                               const esn0_estimate& known,
                               const std::complex<float>* received) noexcept;

//! The mean power of `n` symbols.
double mean_power(const std::complex<float>* symbols, std::size_t n) noexcept;

} // namespace gr::afec
