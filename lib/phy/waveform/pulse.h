// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <complex>
#include <cstddef>

namespace gr::afec {

using sample = std::complex<float>;

constexpr double pi = 3.14159265358979323846;

//! a * b, without the library's slow care for infinities.
constexpr sample product(sample a, sample b) noexcept
{
    return { a.real() * b.real() - a.imag() * b.imag(),
             a.real() * b.imag() + a.imag() * b.real() };
}

//! The root-raised-cosine pulse of unit energy. Time is counted in symbols.
class rrc_pulse
{
public:
    //! \throws std::invalid_argument unless `rolloff` is from 0.1 to 1
    explicit rrc_pulse(double rolloff);

    double operator()(double t) const noexcept;
    double slope(double t) const noexcept;

    //! How many symbols a filter keeps on each side of the centre.
    std::size_t reach() const noexcept;

    //! A matched filter's output for a known symbol, taken `t` late, falls off as
    //! 1 - curvature * t^2 / 2.
    double curvature() const noexcept;

    //! Its mean power for random symbols is a constant plus 2 * ripple * cos(2 pi t).
    double ripple() const noexcept { return d_rolloff / 8; }

private:
    double d_rolloff;
};

//! Returns its argument. \throws std::invalid_argument unless it is from 2 to 256
double checked_samples_per_symbol(double samples_per_symbol);

} // namespace gr::afec
