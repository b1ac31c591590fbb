// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/pulse.h"

#include "codes/in_range.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

double sinc(double x) { return std::abs(x) < 1e-9 ? 1 : std::sin(pi * x) / (pi * x); }

} // namespace

rrc_pulse::rrc_pulse(double rolloff) : d_rolloff(in_range("rolloff", rolloff, 0.1, 1)) {}

// The transform of the flat band plus those of the two skirts. Unlike the usual quotient,
// this form has no poles to step around.
double rrc_pulse::operator()(double t) const noexcept
{
    const double b = d_rolloff;
    return (1 - b) * sinc((1 - b) * t) +
           b * (sinc(b * t + 0.25) * std::cos(pi * (t + 0.25)) +
                sinc(b * t - 0.25) * std::cos(pi * (t - 0.25)));
}

double rrc_pulse::slope(double t) const noexcept
{
    constexpr double h = 1e-4;
    return ((*this)(t + h) - (*this)(t - h)) / (2 * h);
}

std::size_t rrc_pulse::reach() const noexcept
{
    return std::max<std::size_t>(4, std::lround(2.1 / d_rolloff));
}

double rrc_pulse::curvature() const noexcept
{
    return pi * pi / 3 + d_rolloff * d_rolloff * (pi * pi - 8);
}

double checked_samples_per_symbol(double samples_per_symbol)
{
    return in_range("samples_per_symbol", samples_per_symbol, 2, 256);
}

} // namespace gr::afec
