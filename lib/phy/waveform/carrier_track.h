// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/carrier_fit.h"

namespace gr::afec {

//! Carries the carrier's frequency and drift from frame to frame, in cycles per symbol.
//!
//! Each frame corrects the frequency. The drift is the average of those corrections, so
//! that fading and phase noise, which move single frames' frequencies, hardly touch it.
class carrier_track
{
public:
    explicit carrier_track(std::size_t frame_symbols) noexcept : d_symbols(frame_symbols)
    {
    }

    //! At the current frame's head, and over the whole frame.
    double frequency() const noexcept { return d_frequency; }
    double mean_frequency() const noexcept
    {
        return d_frequency + d_drift * (d_symbols / 2 - head_fit::centre);
    }
    double drift() const noexcept { return d_drift; }

    //! Whether the drift is more than the frames' scatter would give by chance.
    bool is_drifting() const noexcept;

    //! What to expect of the current frame, once frequency() has been taken out of it.
    carrier_prior prior() const noexcept
    {
        return { d_variance, d_drift, d_memory == 0 };
    }

    //! Starts from a search's result. The old drift stays the likeliest.
    void restart(double frequency) noexcept;

    //! Stops predicting a drift, for a signal that has gone.
    void stop() noexcept { d_drift = 0; }

    void update(const carrier_estimate& found) noexcept;

    //! Moves on to the next frame.
    void advance() noexcept;

private:
    double d_symbols;
    double d_frequency = 0, d_variance = 0, d_drift = 0;
    double d_memory = 0;  //!< the symbols that the drift is the average of
    double d_scatter = 0; //!< the mean square of recent frames' corrections
};

} // namespace gr::afec
