// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/in_range.h"

#include <cmath>

namespace gr::afec::channel {

//! The largest attenuation, gain or Es/N0 that a setting may name.
constexpr double max_db = 300;

//! The voltage gain of an attenuation.
inline double voltage_gain(double attenuation_db)
{
    return std::exp(attenuation_db * (-M_LN10 / 20));
}

} // namespace gr::afec::channel
