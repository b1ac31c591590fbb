// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The phase that unknown BPSK or QPSK symbols show, through their soft decisions.

#include "phy/waveform/pulse.h"

namespace gr::afec {

enum class keying { bpsk, qpsk };

//! The sum of Im(y * conj(the expected symbol, given y)) over `n` symbols, a multiple of
//! 8. For a small phase error it averages n * amplitude * worth() * the error.
float phase_pull(
    const sample* y, std::size_t n, keying kind, float amplitude, float noise_power);

//! How much an unknown symbol tells of the phase, as a share of what a known one does.
double worth(keying kind, double esn0) noexcept;

} // namespace gr::afec
