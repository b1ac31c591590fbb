// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/carrier_track.h"
#include "phy/waveform/frame_search.h"
#include "phy/waveform/phase_fit.h"
#include "phy/waveform/remedies/equaliser.h"
#include "phy/waveform/remedies/iq_balance.h"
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
    void acquire(const recording& input, detection found, sample* symbols) noexcept;

    //! Demodulates where a frame should be, and learns nothing from it.
    void coast(const recording& input, sample* symbols) noexcept;

    //! Expects the next frame, in a recording that has lost its first `dropped` samples.
    void advance(double dropped) noexcept;

    //! Stops following the drift of a signal that has gone.
    void lose_lock() noexcept { d_carrier.stop(); }

    const symbol_clock& clock() const noexcept { return d_clock; }

    //! In cycles per nominal symbol, within the sampled band.
    double carrier() const noexcept;

    //! Of the latest head, in the recording's units after its gain.
    double signal_power() const noexcept { return d_head.signal_power; }

    bool equalising() const noexcept { return d_equaliser.active(); }

    //! Fills in the echo, the imbalance, the phase noise and the drift.
    void describe(remedies& now) const noexcept;

private:
    sample* values() noexcept { return &d_values[equaliser::past]; }
    sample* slopes() noexcept { return &d_slopes[equaliser::past]; }
    void filter(recording input,
                timing when,
                std::size_t n,
                bool fits_echoes = false) noexcept;
    void remove_phase(sample* symbols) noexcept;
    double power_slope(std::size_t span) noexcept;
    double find_clock_step(const recording& input, timing nominal) noexcept;
    delay_evidence measure_delay() noexcept;

    rrc_pulse d_pulse;
    frame_layout d_layout;
    iq_balance d_balance;
    matched_filter d_filter;
    equaliser d_equaliser;
    symbol_clock d_clock;
    carrier_track d_carrier;
    carrier_fit d_fit;
    phase_fit d_slow_phase, d_fast_phase;
    //! The variance of the phase's change in a block, where it is fast: in recent frames,
    //! and in the last one.
    double d_phase_steps = 0, d_last_steps = 0;
    head_fit d_head{};
    volk::vector<sample> d_values, d_slopes; //!< with room for what the equaliser reads
    std::vector<sample> d_clock_tone;
    std::vector<float> d_clock_likelihood;
};

} // namespace gr::afec
