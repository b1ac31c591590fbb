// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/matched_filter.h"
#include "phy/waveform/search_kernels.h"

#include <optional>
#include <vector>

namespace gr::afec {

struct detection {
    double start;   //!< the instant of the frame's first symbol, in samples
    double carrier; //!< in cycles per symbol
    float score;    //!< as in head_reading
};

//! Finds a frame of unknown timing and carrier, with three tests of rising cost:
//!
//! 1. At every half symbol, products of symbols a few apart, which a carrier offset only
//!    turns, are correlated with the preamble's. About 1 position in 500 passes.
//! 2. There, the preamble is correlated coherently at every carrier offset.
//! 3. At the best few, the filter is centred on the carrier and the whole head is read.
class frame_search
{
public:
    frame_search(double samples_per_symbol, const rrc_pulse& pulse);

    //! How far from its centre a search finds carriers, in cycles per symbol.
    static constexpr double reach = 0.27;

    //! The clearest frame that starts between two instants, if there is one.
    std::optional<detection>
    find(const recording& input, double from, double to, double centre) noexcept;

private:
    std::optional<detection>
    find_near(const recording& input, double from, double to, double centre) noexcept;
    float power_at(const recording& input, detection place) noexcept;
    void
    filter_tile(const recording& input, timing when, double centre, bool first) noexcept;
    void shortlist(const sample* half_symbols, double start, double centre) noexcept;
    std::optional<detection> confirm(const recording& input, detection guess) noexcept;

    rrc_pulse d_pulse;
    matched_filter d_filter;
    std::vector<lag_signs> d_lags;
    volk::vector<sample> d_values, d_slopes, d_scratch, d_squares;
    std::array<detection, 4> d_shortlist; //!< best first, scored by the second test
};

} // namespace gr::afec
