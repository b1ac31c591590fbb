// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The transmitter's work per sample. Each kernel reads up to shaping_padding symbols
// beyond those that count.

#include "codes/simd.h"
#include "phy/waveform/pulse.h"

namespace gr::afec {

constexpr std::size_t shaping_padding = 32;

//! Gives a waveform at two or more evenly spaced instants in each symbol period:
//!
//!     y(period, phase) = the sum over j of taps[j * phases + phase] * x[period + j]
struct interpolator {
    const float* taps;
    std::size_t length;
    std::size_t phases;
};

//! out[period * phases + phase] = y for `n` periods, held within +-1, and 0 for NaN.
extern const kernel<void(
    const sample* x, std::size_t n, interpolator filter, sample* out)>
    interpolate;

//! Lists 2 * period for I and 2 * period + 1 for Q, wherever |y| reaches `level` in the
//! first `n` periods. Returns how many there are.
extern const kernel<std::size_t(const sample* x,
                                std::size_t n,
                                interpolator filter,
                                float level,
                                std::uint32_t* places)>
    find_peaks;

} // namespace gr::afec
