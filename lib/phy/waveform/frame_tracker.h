// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/carrier_fit.h"
#include "phy/waveform/frame_search.h"
#include "phy/waveform/symbol_clock.h"

namespace gr::afec {

//! Turns the samples of one frame into its symbols, and carries the clock and the carrier
//! from frame to frame. Each frame's own measurements correct that same frame.
class frame_tracker
{
public:
    frame_tracker(double samples_per_symbol,
                  const rrc_pulse& pulse,
                  const frame_layout& layout);

    //! Whether a head that scores over `threshold` is where and as it is expected.
    bool sees_head(const recording& input, float threshold) noexcept;

    //! Demodulates the expected frame, after sees_head() has said yes, and learns from
    //! it.
    void follow(const recording& input, sample* symbols) noexcept;

    //! Forgets the past and demodulates a frame that a search has found.
    void acquire(const recording& input, sighting found, sample* symbols) noexcept;

    //! Demodulates where a frame should be, and learns nothing from it.
    void coast(const recording& input, sample* symbols) noexcept;

    //! Expects the next frame, in a recording that has lost its first `dropped` samples.
    void advance(double dropped) noexcept;

    const symbol_clock& clock() const noexcept { return d_clock; }

    //! In cycles per nominal symbol.
    double carrier() const noexcept { return d_carrier.value; }

private:
    void filter(const recording& input, timing when, std::size_t n) noexcept;
    double power_slope(std::size_t span) const noexcept;
    double find_clock_step(const recording& input, timing nominal) noexcept;
    delay_evidence measure_delay() const noexcept;

    rrc_pulse d_pulse;
    frame_layout d_layout;
    matched_filter d_filter;
    symbol_clock d_clock;
    frequency_estimate d_carrier{};
    carrier_fit d_fit;
    head_fit d_head{};
    volk::vector<sample> d_values, d_slopes;
    std::vector<sample> d_clock_tone;
    std::vector<float> d_clock_likelihood;
};

} // namespace gr::afec
