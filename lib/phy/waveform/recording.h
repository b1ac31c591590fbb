// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/pulse.h"

#include <vector>

namespace gr::afec {

//! The samples from `begin` up to `end`.
struct stretch {
    std::ptrdiff_t begin;
    std::ptrdiff_t end;
};

//! The received samples from `begin` to `end`, with what makes them clean and of at most
//! unit power. All others count as silence, though kernel_padding more may be read.
struct recording {
    const sample* samples;
    std::ptrdiff_t begin;
    std::ptrdiff_t end;
    sample dc;
    float gain;
    const std::vector<stretch>* bursts; //!< in order; these count as silence too
    sample image;                       //!< each sample x stands for x - image * conj(x)
};

//! Evenly spaced instants, counted in samples of a recording.
struct timing {
    double start;
    double step;

    constexpr double at(double index) const noexcept { return start + index * step; }
};

} // namespace gr::afec
