// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/modulation/modulation.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace gr::afec {
namespace {

//! Every other bit of `label`, from its lowest.
unsigned even_bits(unsigned label)
{
    return (label & 1) | (label >> 1 & 2) | (label >> 2 & 4) | (label >> 3 & 8);
}

} // namespace

const modulation* modulation::named(std::string_view name)
{
    const auto found = std::find_if(
        all().begin(), all().end(), [&](const auto& m) { return m.name() == name; });
    return found == all().end() ? nullptr : &*found;
}

modulation::modulation(std::string name, const point_set& points)
    : d_name(std::move(name)), d_set(points), d_points(1 << bits())
{
    for (unsigned label = 0; label < d_points.size(); ++label) {
        d_points[label] = points.separable
                              ? std::complex(points.i[even_bits(label >> 1)],
                                             points.i[even_bits(label)])
                              : std::complex(points.i[label], points.q[label]);
        d_energy_variance +=
            std::pow(std::norm(d_points[label]) - 1, 2) / d_points.size();
    }
    measure_phase_information();
}

double modulation::phase_error_sum(const std::complex<float>* y,
                                   std::size_t n,
                                   double amplitude,
                                   double noise_power) const noexcept
{
    const double scale = amplitude / noise_power;
    return score_phase(d_set, y, n, scale, scale * amplitude).sum / scale;
}

double modulation::phase_information(double esn0) const noexcept
{
    const auto& table = d_phase_information;
    const double place = (10 * std::log10(esn0) - lowest_db) / step_db;
    if (!(place > 0))
        return table.front();
    if (place >= table.size() - 1)
        return table.back();
    const std::size_t i = place;
    return table[i] + (place - i) * (table[i + 1] - table[i]);
}

// The information is the score's mean square, which is Es/N0 / 2 for a known symbol. It
// has no closed form, so it is averaged over every point in one fixed draw of noise.
void modulation::measure_phase_information()
{
    constexpr std::size_t n = 4096;
    std::mt19937 random(1);
    std::normal_distribution<float> normal(0, std::sqrt(0.5f));
    std::vector<std::complex<float>> noise(n), received(n);
    for (auto& value : noise)
        value = { normal(random), normal(random) };

    for (std::size_t i = 0; i < d_phase_information.size(); ++i) {
        const float esn0 = std::pow(10, (lowest_db + i * step_db) / 10);
        for (std::size_t s = 0; s < n; ++s)
            received[s] =
                d_points[s & (d_points.size() - 1)] + noise[s] / std::sqrt(esn0);
        const auto scores = score_phase(d_set, received.data(), n, esn0, esn0);
        d_phase_information[i] = std::min(2 * scores.sum_of_squares / (n * esn0), 1.0f);
    }
}

} // namespace gr::afec
