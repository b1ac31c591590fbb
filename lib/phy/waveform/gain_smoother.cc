// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/gain_smoother.h"

#include <cmath>
#include <limits>

namespace gr::afec {
namespace {

//! The variance of one step of each walk, in units of a symbol's noise power.
constexpr double speeds[] = { 0, 6e-5, 2.5e-4, 1e-3, 4e-3, 0.016, 0.064, 0.25, 1, 16 };

//! The log of the odds that a channel is steady, against any one of the other speeds.
constexpr double steady_odds = 1.5;

} // namespace

gain_smoother::gain_smoother(const std::vector<double>& weights)
{
    for (const double speed : speeds) {
        model walk{ std::vector<step>(weights.size()), speed > 0 ? steady_odds : 0 };
        double variance = 1 / weights[0];
        for (std::size_t i = 1; i < weights.size(); ++i) {
            const double predicted = variance + speed;
            const double spread = predicted + 1 / weights[i];
            walk.steps[i] = { predicted / spread, variance / predicted, 1 / spread };
            walk.cost += std::log(spread);
            variance = predicted / spread / weights[i];
        }
        d_models.push_back(walk);
    }
}

void gain_smoother::smooth(gains& values, double noise_power) const noexcept
{
    const model* best = &d_models[0];
    double lowest = std::numeric_limits<double>::infinity();
    for (const auto& walk : d_models) {
        auto estimate = values[0];
        double misfit = 0;
        for (std::size_t i = 1; i < values.size(); ++i) {
            const auto surprise = values[i] - estimate;
            misfit += std::norm(surprise) * walk.steps[i].precision;
            estimate += walk.steps[i].forward * surprise;
        }
        if (const double cost = walk.cost + misfit / noise_power; cost < lowest) {
            lowest = cost;
            best = &walk;
        }
    }

    for (std::size_t i = 1; i < values.size(); ++i)
        values[i] = values[i - 1] + best->steps[i].forward * (values[i] - values[i - 1]);
    for (std::size_t i = values.size() - 1; i > 0; --i)
        values[i - 1] += best->steps[i].backward * (values[i] - values[i - 1]);
}

} // namespace gr::afec
