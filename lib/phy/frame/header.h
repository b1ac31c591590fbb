// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstdint>

namespace gr::afec {

constexpr unsigned frame_format_version = 1;

//! A header's 16 bits: 3 of version, 3 of modulation and 10 of code.
struct frame_header {
    static constexpr unsigned bpsk = 0;
    static constexpr unsigned qpsk = 1;

    static constexpr frame_header make(unsigned modulation, unsigned code) noexcept
    {
        return { static_cast<std::uint16_t>(frame_format_version << 13 |
                                            modulation << 10 | code) };
    }

    constexpr unsigned version() const noexcept { return word >> 13; }
    constexpr unsigned modulation() const noexcept { return word >> 10 & 7; }
    constexpr unsigned code() const noexcept { return word & 1023; }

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

    //! Noise passes this about once in a million tries.
    bool found() const noexcept { return score > 6.5f; }
};

//! Reads frame_layout::head_symbols phase-corrected symbols of any amplitude.
head_reading read_head(const std::complex<float>* symbols) noexcept;

} // namespace gr::afec
