// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/score/proportion.h"

#include <map>
#include <string>

namespace gr::afec {

//! What is known of one frame's fate. A count of bits is 0 where they could not be
//! compared.
struct frame_score {
    bool lost = true;
    std::uint64_t payload_bits = 0; //!< that arrived
    std::uint64_t channel_errors = 0, channel_bits = 0;
    std::uint64_t residual_errors = 0, residual_bits = 0;
};

//! Adds up frames into link_statistics, in total and by rung.
class link_score
{
public:
    explicit link_score(std::size_t frame_symbols) : d_frame_symbols(frame_symbols) {}

    void add(const std::string& rung, const frame_score& frame);

    std::uint64_t frames() const noexcept { return d_total.loss.trials(); }
    link_statistics total() const;
    std::map<std::string, link_statistics> by_rung() const;

private:
    struct tally {
        void add(const frame_score& frame);

        proportion loss, channel, residual;
        proportion available;          //!< over the spans that are over
        std::uint64_t span_frames = 0; //!< in the present span
        std::uint64_t payload_bits = 0;
    };

    bool span_is_available() const noexcept;
    void close_span(tally& t) const;
    link_statistics summary(tally t) const;

    std::size_t d_frame_symbols;
    tally d_total;
    std::map<std::string, tally> d_rungs;
    std::uint64_t d_span_lost = 0;
};

} // namespace gr::afec
