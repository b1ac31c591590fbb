// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/header.h"
#include "phy/frame/layout.h"
#include "phy/waveform/recording.h"

#include <gnuradio/afec/remedies.h>

#include <volk/volk_alloc.hh>

namespace gr::afec {

//! Measures the receiver's I/Q imbalance, blindly.
//!
//! An imbalance turns x into y = x + e conj(x). Noise, and data of four or more points,
//! have E[x^2] = 0, so the circularity c = E[y^2] / E[|y|^2] is 2e / (1 + |e|^2). BPSK
//! has no such symmetry, so the head, the pilots and BPSK frames are left out.
class iq_balance
{
public:
    iq_balance(double samples_per_symbol, const frame_layout& layout);

    //! Takes in a frame whose symbols lie at the instants `when`.
    void measure(const recording& input, timing when, frame_header header) noexcept;

    //! e, or 0 while it is too small to tell from chance.
    sample image() const noexcept;

    std::optional<iq_imbalance> imbalance() const noexcept;

private:
    bool active() const noexcept;

    frame_layout d_layout;
    volk::vector<sample> d_block;
    std::complex<double> d_circularity = 0;
    double d_symbols = 0; //!< that it is the average of
    std::size_t d_next_block = 0;
};

} // namespace gr::afec
