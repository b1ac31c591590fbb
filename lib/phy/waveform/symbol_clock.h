// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/matched_filter.h"

namespace gr::afec {

//! A delay that grows along a frame, in symbols.
struct delay_line {
    double first;
    double per_symbol;

    constexpr double at(double symbol) const noexcept
    {
        return first + symbol * per_symbol;
    }
};

//! A symmetric matrix over the two members of a delay_line.
struct line_matrix {
    double first, cross, per_symbol;

    line_matrix inverse() const noexcept;
    delay_line operator*(delay_line line) const noexcept;
};

//! Measurements of the delay along one frame, as the normal equations of a straight line.
struct delay_evidence {
    line_matrix information{};
    delay_line sums{};

    void add(double symbol, double delay, double variance) noexcept;
};

//! A Kalman filter for the instants of the current frame's symbols.
class symbol_clock
{
public:
    //! The standard deviation of the clock errors that are expected.
    static constexpr double usual_error = 100e-6;

    explicit symbol_clock(double samples_per_symbol) noexcept;

    timing instants() const noexcept { return d_instants; }

    //! The variance of a symbol's instant, in symbols squared.
    double variance(double symbol) const noexcept;

    //! How much faster the transmitter's clock runs than it should, as a fraction.
    double error() const noexcept { return d_nominal_step / d_instants.step - 1; }

    //! Forgets the past, and starts from a rough guess.
    void restart(timing guess) noexcept;

    //! Takes in what was measured at the instants `taken`, and returns how far after
    //! those the new estimate lies.
    delay_line update(timing taken, const delay_evidence& evidence) noexcept;

    //! Moves on to the frame that starts `symbols` later.
    void advance(double symbols) noexcept;

    //! Follows a recording that has lost its first `samples`.
    void drop(double samples) noexcept { d_instants.start -= samples; }

private:
    double d_nominal_step;
    timing d_instants;
    line_matrix d_covariance;
};

} // namespace gr::afec
