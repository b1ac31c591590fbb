// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/scintillation.h"

#include "channel/kernels.h"
#include "channel/settings.h"

#include <algorithm>

namespace gr::afec::channel {

scintillation checked(scintillation flicker)
{
    in_range("scintillation_db", flicker.sigma_db, 0, 5);
    in_range("corner_hz", flicker.corner_hz, 1e-3, 100);
    return flicker;
}

scintillation_reader::scintillation_reader(scintillation flicker, std::uint64_t seed)
    : d_sigma_db(flicker.sigma_db),
      d_knot_rate(flicker.corner_hz * knots_per_cycle),
      d_random(seed, purpose::scintillation)
{
}

//! The binomial series of (1 - pole / z)^(-4/3), scaled to unit energy.
auto scintillation_reader::filter() -> const std::array<float, taps>&
{
    static const auto response = [] {
        const double pole = std::exp(-2 * M_PI / knots_per_cycle);
        std::array<float, taps> h{ 1 };
        double energy = 1;
        for (std::size_t k = 1; k < taps; ++k) {
            h[k] = h[k - 1] * pole * (k + 1.0 / 3) / k;
            energy += h[k] * h[k];
        }
        std::reverse(h.begin(), h.end());
        for (float& tap : h)
            tap /= std::sqrt(energy);
        return h;
    }();
    return response;
}

double scintillation_reader::knot(std::int64_t index)
{
    const std::int64_t first = index + 1, page = first / taps;
    if (page != d_page) {
        fill_normal(d_random.branch(page), taps, d_white);
        fill_normal(d_random.branch(page + 1), taps, d_white + taps);
        d_page = page;
    }
    return dot(filter().data(), d_white + first % taps, taps);
}

double scintillation_reader::added_to(double rain_db, double time_s)
{
    if (d_sigma_db == 0)
        return rain_db;
    const double growth = rain_db > 1 ? std::pow(rain_db, 5.0 / 12) : 1;
    const double unit = d_window.through(time_s * d_knot_rate,
                                         [this](auto index) { return knot(index); });
    return rain_db + d_sigma_db * growth * unit;
}

} // namespace gr::afec::channel
