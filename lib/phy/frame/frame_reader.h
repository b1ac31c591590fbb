// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/channel_fit.h"
#include "phy/frame/distortion.h"
#include "phy/frame/frame_writer.h"
#include "phy/frame/slice_map.h"

#include <limits>

namespace gr::afec {

//! What became of one frame slot.
struct frame_reading {
    enum class outcome : std::uint8_t {
        missing, //!< no header was heard
        unknown, //!< the header names a version, modulation or code that we lack
        failed,  //!< the body, or the map, fails its CRC
        intact,
        sliced, //!< the body is that of a map
    };

    outcome status = outcome::missing;
    frame_header header{};
    bool has_rival = false; //!< whether another header was nearly as likely
    //! That of a steady channel of the same capacity. NaN for a missing frame.
    float esn0_db = std::numeric_limits<float>::quiet_NaN();
    float esn0_error_db = std::numeric_limits<float>::quiet_NaN();

    // The rest holds until the next read().
    const rung* on = nullptr; //!< null if missing, unknown, or with a failed map
    body_view body{};
    std::uint16_t sequence = 0;                   //!< if it has a body
    const std::uint8_t* hard_decisions = nullptr; //!< descrambled
    //! Above 1, hard_decisions holds only every so-manyth byte.
    std::size_t decision_spacing = 1;
    //! Bits that the channel flipped: exact for an intact frame, else the decoder's
    //! count.
    std::uint32_t corrected = 0;

    const slice_map* map = nullptr; //!< of a sliced frame
    //! The descrambled LLRs of a plain frame's word, or of all that is not the map.
    const float* llr = nullptr;
    std::size_t llr_bytes = 0;

    bool intact() const noexcept { return status == outcome::intact; }
    bool has_body() const noexcept { return intact() || status == outcome::sliced; }
};

//! Turns the phase-corrected symbols of a frame, at any amplitude, back into its body.
class frame_reader
{
public:
    frame_reader(const frame_layout& layout,
                 const std::vector<std::string>& codes,
                 bool soft);

    frame_reading read(const std::complex<float>* symbols);

    //! Leave undecoded an incremental word that has too little information.
    bool skips_hopeless = false;

    rung_table& rungs() noexcept { return d_rungs; }

private:
    const std::complex<float>* finite(const std::complex<float>* symbols);
    frame_reading read_as(frame_header header, const std::complex<float>* symbols);
    void demap(frame_header header, std::size_t bytes);
    void read_map(frame_reading& reading);
    void decode(const rung& r, frame_reading& reading);

    frame_layout d_layout;
    rung_table d_rungs;
    frame_writer d_rewriter;
    channel_fit d_channel;
    distortion_memory d_distortion;
    bit_mapper d_mapper;
    map_coder d_map_coder;
    std::optional<slice_map> d_map;
    bool d_soft;
    std::vector<float> d_descrambler, d_esn0, d_llr;
    std::vector<std::uint8_t> d_hard, d_body;
    std::vector<std::complex<float>> d_finite, d_matched, d_sent;
};

} // namespace gr::afec
