// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/pulse.h"

#include <vector>

namespace gr::afec {

//! The taps that give a waveform at `phases` instants in each symbol period: a row for
//! each of 2 * pulse.reach() + 1 symbols, oldest first.
std::vector<float> pulse_taps(const rrc_pulse& pulse, std::size_t phases, double scale);

//! Keeps the waveform of a dense constellation within full scale, by peak cancellation.
//!
//! The waveform's scale leaves room for any symbols whose I and Q are within 1, and those
//! pass unchanged. The outer points of a dense constellation lie further out, and now and
//! then several add up to more than full scale. The few symbols nearest to such a peak
//! are then moved by the least that removes it. Unlike clipping, that leaves the spectrum
//! as it is.
class peak_limiter
{
public:
    static constexpr std::size_t most_symbols = 256;

    peak_limiter(const rrc_pulse& pulse, std::size_t samples_per_symbol, double scale);

    //! Takes up to most_symbols and puts out as many, lag() symbols late.
    void limit(const sample* in, std::size_t n, sample* out) noexcept;

    std::size_t lag() const noexcept;

private:
    bool cancel_peak(float* rail, std::size_t first, std::size_t last) noexcept;

    std::size_t d_reach, d_length, d_phases, d_history;
    std::vector<float> d_taps;
    //! Each holds d_history old symbols and then the new ones.
    std::vector<sample> d_original, d_moved;
};

} // namespace gr::afec
