// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/codec_cache.h"
#include "phy/frame/rung_table.h"

#include <complex>

namespace gr::afec {

//! Turns a payload into the symbols of a frame.
class frame_writer
{
public:
    explicit frame_writer(const frame_layout& layout);

    //! Builds, codes and maps a body. The payload must fit the rung's capacity.
    void write(const rung& r,
               const frame_fields& fields,
               const std::uint8_t* payload,
               std::complex<float>* symbols);

    //! Codes and maps a body that is already built.
    void write(const rung& r, const std::uint8_t* body, std::complex<float>* symbols);

    //! Maps `n` coded bytes, and zeros in the rest of the frame.
    void write(frame_header header,
               const std::uint8_t* coded,
               std::size_t n,
               std::complex<float>* symbols);

    //! The body that the last write() built, and its encoding before scrambling.
    body_view body(const rung& r) const noexcept
    {
        return { r.header, d_body.data(), r.body_bytes };
    }
    const std::uint8_t* coded() const noexcept { return d_coded.data(); }

    codec& codec_of(const rung& r) { return d_codecs[r.code]; }

private:
    frame_layout d_layout;
    bit_mapper d_mapper;
    codec_cache d_codecs;
    std::vector<std::uint8_t> d_scrambler, d_body, d_coded, d_scrambled;
    std::vector<std::complex<float>> d_data;
};

} // namespace gr::afec
