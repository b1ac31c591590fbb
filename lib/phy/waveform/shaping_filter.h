// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/peak_limiter.h"

#include <vector>

namespace gr::afec {

//! Turns a stream of symbols into root-raised-cosine samples within full scale.
class shaping_filter
{
public:
    shaping_filter(int samples_per_symbol, double rolloff);

    //! Takes `n` symbols, and returns for how many it wrote samples_per_symbol() samples.
    //! That is fewer only at first, since it looks ahead by look_ahead() symbols.
    std::size_t shape(const sample* symbols, std::size_t n, sample* out) noexcept;
    std::size_t look_ahead() const noexcept { return d_limiter.lag(); }

    //! Begins a new stream, after one that ended in silence.
    void restart() noexcept { d_held = 0; }

    std::size_t samples_per_symbol() const noexcept { return d_phases; }

    //! How many symbols a pulse takes to reach its peak, and then to die away.
    std::size_t delay_symbols() const noexcept { return d_memory / 2; }

    //! The mean power of the samples, for independent symbols of unit energy.
    double mean_power() const noexcept;

private:
    shaping_filter(std::size_t phases, const rrc_pulse& pulse, double scale);

    std::size_t d_phases;
    std::size_t d_memory;
    std::vector<float> d_taps;
    std::vector<sample> d_symbols; //!< d_memory old ones, then a tile of new ones
    peak_limiter d_limiter;
    std::size_t d_held = 0;
};

} // namespace gr::afec
