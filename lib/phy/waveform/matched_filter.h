// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/filter_kernels.h"

#include <volk/volk_alloc.hh>

namespace gr::afec {

//! The received samples from `begin` to `end`, with what makes them free of DC and of at
//! most unit power. All others count as silence, though kernel_padding more may be read.
struct recording {
    const sample* samples;
    std::ptrdiff_t begin;
    std::ptrdiff_t end;
    sample dc;
    float gain;
};

//! Evenly spaced instants, counted in samples of a recording.
struct timing {
    double start;
    double step;

    constexpr double at(double index) const noexcept { return start + index * step; }
};

//! The receive filter, which can be centred on any carrier and read at any instant.
class matched_filter
{
public:
    matched_filter(double samples_per_symbol, const rrc_pulse& pulse);

    //! Writes the output, and its slope per symbol of time, at `n` instants at most about
    //! a symbol apart. `carrier` is in cycles per symbol, with phase 0 at `when.start`.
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
