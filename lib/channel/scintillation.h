// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/fade.h>

#include "channel/draws.h"
#include "channel/knots.h"

namespace gr::afec::channel {

//! Returns its argument, or throws std::invalid_argument for an impossible setting.
scintillation checked(scintillation flicker);

//! A Gaussian process in dB whose spectrum is (1 + (f / corner)^2)^(-4/3): flat up to the
//! corner, then falling as f^(-8/3).
class scintillation_reader
{
public:
    scintillation_reader(scintillation flicker, std::uint64_t seed);

    //! The attenuation of rain with scintillation, which grows as rain_db^(5/12).
    double added_to(double rain_db, double time_s);

    //! The time from one independent input of its filter to the next.
    double step_s() const { return 1 / d_knot_rate; }

private:
    static constexpr std::size_t taps = 256;
    static constexpr double knots_per_cycle = 128;

    static const std::array<float, taps>& filter();
    double knot(std::int64_t index);

    const double d_sigma_db, d_knot_rate;
    const draws d_random;
    knot_window<double> d_window;
    std::int64_t d_page = -1; //!< d_white holds this page of white noise and the next
    float d_white[2 * taps] = {};
};

} // namespace gr::afec::channel
