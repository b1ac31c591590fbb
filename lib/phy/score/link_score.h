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
    //! From the start of the frame until its payload was delivered.
    std::uint64_t delay_frames = 1;
    double resent_share = 0;
};

//! Adds up frames into link_statistics, in total and by rung.
class link_score
{
public:
    link_score(std::size_t frame_symbols, double frame_s)
        : d_frame_symbols(frame_symbols), d_frame_s(frame_s)
    {
    }

    void add(const std::string& rung, const frame_score& frame);

    std::uint64_t frames() const noexcept { return d_total.loss.trials(); }
    link_statistics total() const;
    std::map<std::string, link_statistics> by_rung() const;

private:
    //! The share of frames in good stretches of time. A stretch is judged at its end.
    struct stretches {
        void close(bool good) noexcept;

        proportion good_share;
        std::uint64_t open_frames = 0;
    };

    struct tally {
        void add(const frame_score& frame);

        proportion loss, channel, residual;
        stretches spans, seconds;
        std::uint64_t payload_bits = 0;
        double resent_frames = 0;
        std::map<std::uint64_t, std::uint64_t> bits_by_delay;
    };

    bool span_is_available() const noexcept;
    void close_all(stretches tally::* kind, bool good);
    link_statistics summary(tally t) const;

    std::size_t d_frame_symbols;
    double d_frame_s;
    tally d_total;
    std::map<std::string, tally> d_rungs;
    std::uint64_t d_span_lost = 0, d_second_lost = 0;
    double d_second = 0; //!< in which the last frame began
};

} // namespace gr::afec
