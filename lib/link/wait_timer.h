// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <chrono>
#include <optional>

namespace gr::afec {

//! The wall time of a wait that is polled often. A long gap between two polls means that
//! the process was suspended, and counts for little.
class wait_timer
{
public:
    void reset() noexcept { *this = {}; }

    //! The time since the first call after a reset.
    double seconds() noexcept
    {
        constexpr double longest_gap_s = 0.5;
        const auto now = std::chrono::steady_clock::now();
        const std::chrono::duration<double> gap = now - d_polled.value_or(now);
        d_polled = now;
        return d_seconds += std::min(gap.count(), longest_gap_s);
    }

private:
    std::optional<std::chrono::steady_clock::time_point> d_polled;
    double d_seconds = 0;
};

} // namespace gr::afec
