// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/statistics.h>

namespace gr::afec {

//! The share of trials that hit, where trials come in groups (the bits of a frame) and
//! hits may cluster within a group.
class proportion
{
public:
    void add(std::uint64_t hits, std::uint64_t trials) noexcept;

    std::uint64_t hits() const noexcept { return d_hits; }
    std::uint64_t trials() const noexcept { return d_trials; }

    //! Wilson's interval, for as many independent trials as would spread like the groups.
    estimate result() const noexcept;

    //! The same, but with no trials its value is NaN, which cannot pass for perfect.
    estimate measured() const noexcept;

private:
    std::uint64_t d_hits = 0, d_trials = 0;
    double d_hits_squared = 0, d_trials_squared = 0, d_products = 0;
};

} // namespace gr::afec
