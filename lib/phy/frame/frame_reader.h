// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/channel_fit.h"
#include "phy/frame/distortion.h"
#include "phy/frame/frame_writer.h"

#include <limits>

namespace gr::afec {

//! What became of one frame slot.
struct frame_reading {
    enum class outcome : std::uint8_t {
        missing, //!< no header was heard
        unknown, //!< the header names a version, modulation or code that we lack
        failed,  //!< the body fails its CRC
        intact,
    };

    outcome status = outcome::missing;
    frame_header header{};
    //! That of a steady channel of the same capacity. NaN for a missing frame.
    float esn0_db = std::numeric_limits<float>::quiet_NaN();
    float esn0_error_db = std::numeric_limits<float>::quiet_NaN();

    // The rest is for failed and intact frames, and holds until the next read().
    const rung* on = nullptr;
    body_view body{};
    const std::uint8_t* hard_decisions = nullptr; //!< descrambled
    //! Above 1, hard_decisions holds only every so-manyth byte.
    std::size_t decision_spacing = 1;
    //! Bits that the channel flipped: exact for an intact frame, else the decoder's
    //! count.
    std::uint32_t corrected = 0;

    bool intact() const noexcept { return status == outcome::intact; }
};

//! Turns the phase-corrected symbols of a frame, at any amplitude, back into its body.
class frame_reader
{
public:
    frame_reader(const frame_layout& layout,
                 const std::vector<std::string>& codes,
                 bool soft);

    frame_reading read(const std::complex<float>* symbols);

private:
    const std::complex<float>* finite(const std::complex<float>* symbols);
    frame_reading read_as(frame_header header, const std::complex<float>* symbols);
    void demap(const rung& r, std::size_t data_symbols);
    void decode(const rung& r, frame_reading& reading);

    frame_layout d_layout;
    rung_table d_rungs;
    frame_writer d_rewriter;
    channel_fit d_channel;
    distortion_memory d_distortion;
    bit_mapper d_mapper;
    bool d_soft;
    std::vector<float> d_descrambler, d_esn0, d_llr;
    std::vector<std::uint8_t> d_hard, d_body;
    std::vector<std::complex<float>> d_finite, d_matched, d_sent;
};

} // namespace gr::afec
