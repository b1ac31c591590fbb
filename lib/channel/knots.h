// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>

namespace gr::afec::channel {

//! A curve made from values at whole positions, the knots. Remembers the four around the
//! latest position, and asks `knot(index)`, with an index from -1 up, for any others.
template <class T>
class knot_window
{
public:
    //! The cubic through the four nearest knots.
    template <class Knot>
    T through(double position, Knot knot)
    {
        const double u = move_to(position, knot);
        const double a = u + 1, c = u - 1, d = u - 2;
        return (d_knots[3] * a - d_knots[0] * d) * (u * c * (1.0 / 6)) +
               (d_knots[1] * c - d_knots[2] * u) * (a * d * 0.5);
    }

    //! The cubic B-spline, a low-pass filter that passes near the knots.
    template <class Knot>
    T smoothed(double position, Knot knot)
    {
        const double u = move_to(position, knot), v = 1 - u;
        return (d_knots[0] * (v * v * v) + d_knots[1] * (4 - 3 * u * u * (1 + v)) +
                d_knots[2] * (4 - 3 * v * v * (1 + u)) + d_knots[3] * (u * u * u)) /
               6.0;
    }

private:
    //! Returns the position's fractional part.
    template <class Knot>
    double move_to(double position, Knot knot)
    {
        const auto index = static_cast<std::int64_t>(position);
        if (const auto shift = index - d_index; shift != 0) {
            for (int i = 0; i < 4; ++i)
                d_knots[i] =
                    shift > 0 && i + shift < 4 ? d_knots[i + shift] : knot(index - 1 + i);
            d_index = index;
        }
        return position - index;
    }

    std::int64_t d_index = -4;
    std::array<T, 4> d_knots{};
};

} // namespace gr::afec::channel
