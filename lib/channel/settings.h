// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <sstream>
#include <stdexcept>

namespace gr::afec::channel {

//! The largest attenuation, gain or Es/N0 that a setting may name.
constexpr double max_db = 300;

//! Returns `value`. \throws std::invalid_argument if it is NaN or outside the range
inline double in_range(const char* name, double value, double least, double most)
{
    if (value >= least && value <= most)
        return value;
    std::ostringstream message;
    message << name << " must be from " << least << " to " << most << ", not " << value;
    throw std::invalid_argument(message.str());
}

//! The voltage gain of an attenuation.
inline double voltage_gain(double attenuation_db)
{
    return std::exp(attenuation_db * (-M_LN10 / 20));
}

} // namespace gr::afec::channel
