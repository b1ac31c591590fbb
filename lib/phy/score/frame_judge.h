// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/frame_reader.h"
#include "phy/score/link_score.h"
#include "phy/score/test_pattern.h"

namespace gr::afec {

//! Compares received frames with what was sent.
class frame_judge
{
public:
    frame_judge(const frame_layout& layout, std::uint64_t pattern_seed);

    //! For a simulation, where the sent frame is at hand.
    static frame_score against_sent(const frame_reading& received,
                                    const frame_reading& sent);

    //! For a link that carries the test pattern. Call it for every slot, in order.
    frame_score against_pattern(const frame_reading& received);

private:
    std::optional<std::uint64_t> likely_offset(const frame_reading& received);

    test_pattern d_pattern;
    frame_writer d_writer;
    std::vector<std::uint8_t> d_payload;
    std::vector<std::complex<float>> d_symbols;
    std::optional<frame_fields>
        d_last; //!< the last intact frame's, with the sequence counted on
    std::uint64_t d_next_offset = 0;
};

} // namespace gr::afec
