// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/walk_smoother.h"
#include "phy/waveform/head_fit.h"

namespace gr::afec {

//! Takes out the phase that the head and the pilots have left in a frame, by soft
//! decisions on its data. They are weighted by what they tell at that Es/N0.
//!
//! The phase is fitted at knots, each of which stands for the symbols nearest to it. Each
//! round is one step of Fisher scoring, and improves the next round's decisions.
class phase_fit
{
public:
    //! \param spacing of the knots: 32, 64 or 128 symbols
    phase_fit(const frame_layout& layout, std::size_t spacing, int rounds);

    //! Corrects a frame in place, if its modulation is known.
    void remove(sample* symbols, const head_fit& head, double noise_power) noexcept;

private:
    //! The sum of y x over a knot's known symbols x, and how many of those were heard.
    struct known_sum {
        std::complex<double> sum = 0;
        double count = 0;
    };

    known_sum sum_known(const sample* symbols,
                        const head_fit& head,
                        std::size_t knot) const noexcept;
    void
    measure_errors(const sample* symbols, const head_fit& head, double noise) noexcept;
    void turn(sample* symbols) noexcept;

    frame_layout d_layout; //!< of the latest frame
    std::size_t d_spacing;
    int d_rounds;
    std::vector<known_sum> d_known;
    walk_smoother<double> d_amplitudes, d_phases;
    std::vector<double> d_removed; //!< the phase taken out by earlier rounds
};

} // namespace gr::afec
