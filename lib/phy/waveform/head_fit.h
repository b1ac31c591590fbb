// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/header.h"
#include "phy/frame/layout.h"
#include "phy/waveform/pulse.h"

#include <array>

namespace gr::afec {

//! What a frame's preamble and header, its head, say about the signal.
struct head_fit {
    static constexpr std::size_t part_symbols = 64;
    static constexpr std::size_t parts = frame_layout::head_symbols / part_symbols;
    static constexpr double centre = (frame_layout::head_symbols - 1) / 2.0;

    float score;         //!< as in head_reading
    frame_header header; //!< the likeliest one
    //! The head's symbols, with that header.
    std::array<float, frame_layout::head_symbols> symbols;
    //! The channel's complex gain over each part, and how many of its symbols were heard:
    //! those under a burst are 0, and left out.
    std::array<std::complex<double>, parts> gains;
    std::array<double, parts> heard;
    double signal_power; //!< above zero
    double noise_power;  //!< above zero
    double delay;        //!< how many symbols after the instants taken the true ones lie
    double delay_variance;

    //! Whether the carrier is clearly too far off for the header to be trusted, given
    //! the variance of the phase's usual change in 128 symbols.
    bool off_frequency(double wander) const noexcept;
};

//! head_reading::score for matched-filter outputs, with the phase of their preamble.
float head_score(const sample* values) noexcept;

//! Fits the head to a matched filter's outputs.
head_fit
fit_head(const sample* values, const sample* slopes, const rrc_pulse& pulse) noexcept;

} // namespace gr::afec
