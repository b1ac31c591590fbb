// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/frame_reader.h"

namespace gr::afec {

//! Reads frames whether or not their I and Q are swapped, as by a high-side oscillator.
//!
//! A swap leaves the synchroniser with the conjugate of each symbol. The head and the
//! pilots are real, and every constellation is its own mirror image, so only decoding can
//! tell. A frame that fails is tried the other way round, as often as a budget allows.
class iq_swap
{
public:
    explicit iq_swap(std::size_t frame_symbols) : d_mirrored(frame_symbols) {}

    frame_reading read(frame_reader& reader, const std::complex<float>* symbols);

    //! As of the last frame that could tell.
    bool swapped() const noexcept { return d_swapped; }

private:
    static constexpr double most_tries = 4;

    bool could_decode(const frame_reading& reading) const noexcept;

    std::vector<std::complex<float>> d_mirrored;
    bool d_swapped = false;
    double d_tries = most_tries;
};

} // namespace gr::afec
