// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/frame_tracker.h"
#include "phy/waveform/remedies/burst_finder.h"
#include "phy/waveform/remedies/carrier_scan.h"
#include "phy/waveform/remedies/spur_canceller.h"

namespace gr::afec {

struct sync_status {
    bool locked = false;
    double carrier_offset = 0; //!< in cycles per symbol
    double clock_error = 0;    //!< as a fraction
    double power = 0;          //!< of the input, without its DC
    std::uint64_t acquisitions = 0;
    std::uint64_t bad_samples = 0;
    afec::remedies remedies;
};

//! Cuts a stream of samples into slots, one for each frame period, and fills each with
//! the symbols of the frame that starts within half a period of it, or with zeros.
//!
//! It takes only the samples that its next decision needs, so how the stream is cut into
//! calls changes nothing.
class frame_sync
{
public:
    frame_sync(double samples_per_symbol, double rolloff, std::size_t frame_symbols);

    //! Takes up to `n` samples and returns how many. 0 means that next_slot() has work.
    std::size_t push(const sample* in, std::size_t n) noexcept;

    //! Says that no more samples will come.
    void finish() noexcept { d_finished = true; }
    bool finished() const noexcept { return d_finished; }

    //! Writes a slot of frame_symbols symbols, or returns false if it needs more samples.
    //! After finish(), false means that the last slot is out.
    bool next_slot(sample* symbols) noexcept;

    //! Keeps searches to carriers within this many cycles per symbol of 0.
    void set_carrier_range(double range) noexcept { d_carrier_range = range; }

    //! As of the last slot.
    const sync_status& status() const noexcept { return d_status; }

private:
    enum class stage { expect, search, acquire };

    double period() const noexcept;
    double head_samples() const noexcept;
    double slot_start() const noexcept;
    std::size_t needed() const noexcept;
    recording
    excerpt(double from, double to, burst_finder& finder, moments& level) noexcept;
    bool survey() noexcept;
    std::optional<detection>
    search(const recording& input, double from, double to) noexcept;
    recording frame_at(double start, double carrier) noexcept;
    bool try_expected(sample* symbols) noexcept;
    bool try_search(sample* symbols) noexcept;
    void acquire(sample* symbols) noexcept;
    void keep_lock(const recording& frame) noexcept;
    void end_slot() noexcept;

    frame_layout d_layout;
    double d_samples_per_symbol;
    double d_margin; //!< samples that the filter may read beyond a frame
    frame_search d_search;
    frame_tracker d_tracker;

    // Instants are counted from the first of d_samples.
    volk::vector<sample> d_samples;
    std::size_t d_size = 0;
    std::size_t d_cleaned = 0; //!< samples that the spurs have been taken from
    bool d_finished = false;

    spectrum d_spectrum;
    spur_canceller d_spurs;
    std::size_t d_until_survey = 0; //!< in frames
    burst_finder d_frame_bursts, d_search_bursts;
    carrier_scan d_scan;
    double d_carrier_range = HUGE_VAL;

    stage d_stage = stage::expect;
    double d_lateness = 0; //!< of the tracked frames against their slots, in samples
    double d_search_from;  //!< keeps a search from finding the last frame again
    recording d_expected{};
    detection d_found{};
    std::size_t d_patience = 0; //!< the heads that may yet be missed before lock is lost
    std::complex<double> d_dc = 0;
    sync_status d_status;
};

} // namespace gr::afec
