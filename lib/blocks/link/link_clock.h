// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <stdexcept>
#include <string>

namespace gr::afec {

//! \throws std::invalid_argument unless `value` is a finite number above zero
inline double positive(double value, const std::string& name)
{
    if (!(value > 0 && std::isfinite(value)))
        throw std::invalid_argument(name + " must be a number above 0");
    return value;
}

//! Link time: the frame count is the clock.
class link_clock
{
public:
    link_clock(std::size_t frame_symbols, double symbol_rate)
        : d_frame_s(frame_symbols / positive(symbol_rate, "symbol_rate"))
    {
    }

    double seconds(double frames) const noexcept { return frames * d_frame_s; }

    //! The first frame that starts at or after `time_s`, forgiving rounding error.
    std::uint64_t frame_at(double time_s) const noexcept
    {
        return std::clamp(std::ceil(time_s / d_frame_s - 1e-4), 0.0, 1e18);
    }

private:
    double d_frame_s;
};

} // namespace gr::afec
