// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/layout.h"
#include "phy/modulation/bit_mapper.h"

#include <complex>
#include <cstdint>
#include <optional>

namespace gr::afec {

//! The version of the frame format that we send. Recordings hold earlier ones.
constexpr unsigned sent_frame_version = 3;

//! A header's 16 bits. docs/reference/frame-format.md gives their layout.
struct frame_header {
    //! That of a plain frame, which holds one word.
    static frame_header make(const afec::modulation& m, unsigned code) noexcept;

    //! That of a sliced frame. Its `map_form` is below 512; see slice_map.h.
    static frame_header make_sliced(const afec::modulation& m,
                                    unsigned map_form) noexcept;

    //! 0 if it is unknown.
    constexpr unsigned version() const noexcept
    {
        return word >> 13 == 1               ? 1
               : word >> 14 == 1             ? 2
               : word >> 14 == 2 || sliced() ? 3
                                             : 0;
    }
    constexpr bool sliced() const noexcept { return (word & 0xc200) == 0xc000; }

    //! Null if the version or the modulation is unknown.
    const afec::modulation* modulation() const noexcept;
    constexpr unsigned code() const noexcept { return word & 1023; }

    constexpr bit_order order() const noexcept
    {
        return version() == 1 ? bit_order::as_coded : bit_order::spread;
    }

    //! How many pilots end each block; for an unknown header, how many surely do.
    std::size_t pilots() const noexcept;

    //! The whole bytes in the data symbols of a frame with a known modulation.
    std::size_t data_bytes(const frame_layout& layout) const noexcept;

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
