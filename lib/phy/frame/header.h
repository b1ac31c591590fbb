// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/modulation/modulation.h"

#include <complex>
#include <cstdint>
#include <optional>

namespace gr::afec {

//! The version of the frame format that we send. Recordings hold earlier ones.
constexpr unsigned sent_frame_version = 2;

//! A header's 16 bits. In version 1 they are 001, three of modulation and ten of code; in
//! version 2 they are 01, four of modulation and ten of code.
struct frame_header {
    static frame_header
    make(unsigned version, const afec::modulation& m, unsigned code) noexcept;

    //! 0 if it is unknown.
    constexpr unsigned version() const noexcept
    {
        return word >> 13 == 1 ? 1 : word >> 14 == 1 ? 2 : 0;
    }
    //! Null if the version or the modulation is unknown.
    const afec::modulation* modulation() const noexcept;
    constexpr unsigned code() const noexcept { return word & 1023; }

    //! How many pilots end each block; for an unknown header, how many surely do.
    std::size_t pilots() const noexcept;

    std::uint16_t word;
};

//! Writes the preamble and the header: frame_layout::head_symbols symbols of +1 or -1.
void write_head(frame_header header, float* symbols) noexcept;

struct head_reading {
    frame_header header; //!< the likeliest one
    //! The correlation with that preamble and header, in standard deviations of what one
    //! fixed sequence would score on noise. Noise alone scores 3.2 +- 0.65, since the
    //! best of all headers is taken; a frame scores 9 at -9 dB Es/N0, and 19.6 at most.
    float score;
    //! The next likeliest, where it comes close.
    std::optional<frame_header> rival;

    //! Noise passes this about once in a million tries.
    bool found() const noexcept { return score > 6.5f; }
};

//! Reads frame_layout::head_symbols phase-corrected symbols of any amplitude.
head_reading read_head(const std::complex<float>* symbols) noexcept;

} // namespace gr::afec
