// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <vector>

namespace gr::afec {

//! Smooths noisy measurements, real or complex, of something that takes a random walk.
//!
//! Kalman filters for walks of several speeds run side by side, and the one that explains
//! the measurements best smooths them. A steady channel is thus averaged over the whole
//! frame, and a fading one over only as long as its noise calls for.
template <class Value>
class walk_smoother
{
public:
    //! `steady_odds` favours a steady value over any one of the other speeds. It is the
    //! logarithm of the odds for complex values, and twice that for real ones.
    explicit walk_smoother(std::size_t size, double steady_odds = 2)
        : values(size), weights(size), d_steady_odds(steady_odds), d_gains(size)
    {
    }

    //! Measurement i has a variance of `noise` / weights[i]. `values` may be made
    //! shorter.
    std::vector<Value> values;
    std::vector<double> weights;

    //! Replaces the measurements by estimates, and returns the variance of one step of
    //! the walk, in units of `noise`: 0 if the estimates are all the same.
    double smooth(double noise) noexcept
    {
        const double speed = likeliest_speed(noise);
        double variance = 1 / weights[0];
        for (std::size_t i = 1; i < values.size(); ++i) {
            const double predicted = variance + speed;
            const double gain = predicted / (predicted + 1 / weights[i]);
            values[i] = values[i - 1] + gain * (values[i] - values[i - 1]);
            d_gains[i] = variance / predicted;
            variance = gain / weights[i];
        }
        for (std::size_t i = values.size() - 1; i > 0; --i) // Rauch, Tung and Striebel
            values[i - 1] += d_gains[i] * (values[i] - values[i - 1]);
        return speed;
    }

private:
    //! The variance of one step of each walk, in units of `noise`.
    static constexpr std::array speeds{ 0.0,   1.5e-5, 6e-5, 2.5e-4, 1e-3, 4e-3,
                                        0.016, 0.064,  0.25, 1.0,    4.0,  16.0 };

    double likeliest_speed(double noise) const noexcept
    {
        std::array<Value, speeds.size()> estimates;
        std::array<double, speeds.size()> variances, spreads, costs;
        estimates.fill(values[0]);
        variances.fill(1 / weights[0]);
        spreads.fill(1);
        costs.fill(d_steady_odds);
        costs[0] = 0;
        for (std::size_t i = 1; i < values.size(); ++i) {
            const double own = 1 / weights[i];
            for (std::size_t s = 0; s < speeds.size(); ++s) {
                const double predicted = variances[s] + speeds[s];
                const double precision = 1 / (predicted + own);
                const Value surprise = values[i] - estimates[s];
                estimates[s] += predicted * precision * surprise;
                variances[s] = predicted * precision * own;
                costs[s] += std::norm(surprise) * precision * (1 / noise);
                spreads[s] *= predicted + own;
            }
            // The cost is -log likelihood, with one logarithm for a run of factors.
            if (i % 32 == 0 || i == values.size() - 1) {
                for (std::size_t s = 0; s < speeds.size(); ++s)
                    costs[s] += std::log(spreads[s]);
                spreads.fill(1);
            }
        }
        return speeds[std::min_element(costs.begin(), costs.end()) - costs.begin()];
    }

    double d_steady_odds;
    std::vector<double> d_gains;
};

} // namespace gr::afec
