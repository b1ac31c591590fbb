// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/spectrum.h"

#include <optional>
#include <vector>

namespace gr::afec {

//! Says where else in the sampled band to look for a signal.
//!
//! The band is divided into channels half a symbol rate apart, which is as much as one
//! frame_search covers. Each earns turns by how far its power stands above the median
//! channel's. All earn a little, so a signal beside a stronger one is found too.
class carrier_scan
{
public:
    explicit carrier_scan(double samples_per_symbol);

    //! The centre whose turn it is, if any, in cycles per symbol. It is not next to
    //! `searched`, and covers some carrier within `range` of 0.
    std::optional<double>
    next(const spectrum& latest, double searched, double range) noexcept;

    //! Forgets the turns that were earned.
    void restart() noexcept;

private:
    void measure_channels(const spectrum& latest) noexcept;

    double d_samples_per_symbol;
    std::vector<double> d_turns, d_powers, d_scratch;
};

} // namespace gr::afec
