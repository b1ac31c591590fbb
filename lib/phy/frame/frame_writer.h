// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/rung_table.h"

#include <complex>

namespace gr::afec {

//! Turns a payload into the symbols of a frame.
class frame_writer
{
public:
    explicit frame_writer(const frame_layout& layout);

    //! Builds, codes and maps a body. The payload and the trailer must fit the rung's
    //! capacity.
    void write(const rung& r,
               const frame_fields& fields,
               const std::uint8_t* payload,
               std::complex<float>* symbols,
               const frame_trailer& trailer = {});

    //! Codes and maps a body that is already built.
    void write(const rung& r, const std::uint8_t* body, std::complex<float>* symbols);

    //! The body that the last write() built, and its encoding before scrambling.
    body_view body(const rung& r) const noexcept
    {
        return { r.header, d_body.data(), r.body_bytes };
    }
    const std::uint8_t* coded() const noexcept { return d_coded.data(); }

    //! Made when first needed, and kept with its working memory.
    codec& codec_of(const rung& r);

private:
    frame_layout d_layout;
    bit_mapper d_mapper;
    std::map<std::string, codec::sptr> d_codecs;
    std::vector<std::uint8_t> d_scrambler, d_body, d_coded, d_scrambled;
    std::vector<std::complex<float>> d_data;
};

} // namespace gr::afec
