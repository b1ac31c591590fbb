// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/matched_filter.h"

namespace gr::afec {

//! Finds bursts of noise: up to about 200 symbols that are much stronger than the samples
//! on both sides. A signal that starts, or rises out of a fade, is not one.
class burst_finder
{
public:
    burst_finder(double samples_per_symbol,
                 const rrc_pulse& pulse,
                 std::size_t most_samples);

    //! Looks through a recording, whose DC is known. The result lasts until the next
    //! call.
    const std::vector<stretch>& find(const recording& input) noexcept;

    //! Drops from that result the bursts that miss a signal at `carrier`, such as another
    //! station's packets, which the matched filter keeps out anyway.
    void keep_in_band(recording input, double carrier) noexcept;

private:
    void measure_levels() noexcept;

    std::size_t d_run_samples;
    std::vector<float> d_runs;   //!< the energy in each run of about four symbols
    std::vector<float> d_means;  //!< of each group of runs
    std::vector<float> d_levels; //!< what is usual around each group
    std::vector<stretch> d_bursts;
    matched_filter d_filter;
    volk::vector<sample> d_values, d_slopes;
};

//! Zeroes those of `n` values, taken at the instants `when`, that a burst touches.
void erase_bursts(const recording& input,
                  timing when,
                  std::size_t n,
                  sample* values) noexcept;

} // namespace gr::afec
