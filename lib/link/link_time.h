// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/in_range.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace gr::afec {

//! A moment or a span of link time. The count of symbols is the clock.
using symbol_count = std::uint64_t;

//! Converts link time to and from seconds.
class link_time
{
public:
    static constexpr symbol_count never = UINT64_MAX;

    explicit link_time(double symbol_rate)
        : d_symbol_rate(positive(symbol_rate, "symbol_rate"))
    {
    }

    double seconds(double symbols) const noexcept { return symbols / d_symbol_rate; }

    symbol_count symbols(double time_s) const noexcept
    {
        return std::clamp(std::round(time_s * d_symbol_rate), 0.0, 1e18);
    }

private:
    double d_symbol_rate;
};

} // namespace gr::afec
