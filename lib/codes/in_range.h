// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cmath>
#include <sstream>
#include <stdexcept>
#include <type_traits>

namespace gr::afec {

//! Returns a setting's `value`.
//! \throws std::invalid_argument if it is NaN or outside the range
template <class T>
T in_range(const char* name,
           T value,
           std::common_type_t<T> least,
           std::common_type_t<T> most)
{
    if (value >= least && value <= most)
        return value;
    std::ostringstream message;
    message << name << " must be from " << least << " to " << most << ", not " << value;
    throw std::invalid_argument(message.str());
}

//! \throws std::invalid_argument unless `value` is a finite number above zero
inline double positive(double value, const std::string& name)
{
    if (!(value > 0 && std::isfinite(value)))
        throw std::invalid_argument(name + " must be a number above 0");
    return value;
}

} // namespace gr::afec
