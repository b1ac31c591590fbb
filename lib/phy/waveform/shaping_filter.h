// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/pulse.h"

#include <vector>

namespace gr::afec {

//! Turns a stream of symbols into root-raised-cosine samples within full scale.
class shaping_filter
{
public:
    shaping_filter(int samples_per_symbol, double rolloff);

    //! Writes samples_per_symbol() samples for each of `n` symbols.
    void shape(const sample* symbols, std::size_t n, sample* out) noexcept;

    std::size_t samples_per_symbol() const noexcept { return d_phases; }

    //! How many symbols a pulse takes to reach its peak, and then to die away.
    std::size_t delay_symbols() const noexcept { return d_memory / 2; }

    //! The mean power of the samples, for independent symbols of unit energy.
    double mean_power() const noexcept { return d_mean_power; }

private:
    std::size_t d_phases;
    std::size_t d_memory;
    double d_mean_power = 0;
    std::vector<float> d_taps;     //!< a row for each phase, oldest symbol first
    std::vector<sample> d_symbols; //!< d_memory old ones, then a tile of new ones
};

} // namespace gr::afec
