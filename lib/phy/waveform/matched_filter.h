// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/filter_kernels.h"
#include "phy/waveform/recording.h"

#include <volk/volk_alloc.hh>

namespace gr::afec {

//! The receive filter, which can be centred on any carrier and read at any instant.
class matched_filter
{
public:
    matched_filter(double samples_per_symbol, const rrc_pulse& pulse);

    //! Writes the output, and its slope per symbol of time, at `n` instants at most about
    //! a symbol apart. `carrier` is in cycles per symbol, with phase 0 at sample 0.
    void run(const recording& input,
             double carrier,
             timing when,
             std::size_t n,
             sample* values,
             sample* slopes) noexcept;

    double samples_per_symbol() const noexcept { return d_samples_per_symbol; }

    //! How many samples it reads on each side of an instant.
    std::size_t reach() const noexcept { return d_length / 2; }

private:
    double d_samples_per_symbol;
    std::size_t d_length;
    std::size_t d_phases;
    volk::vector<float> d_taps;
    volk::vector<sample> d_mixed;
};

} // namespace gr::afec
