// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/score/proportion.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {

void proportion::add(std::uint64_t hits, std::uint64_t trials) noexcept
{
    d_hits += hits;
    d_trials += trials;
    d_hits_squared += double(hits) * hits;
    d_trials_squared += double(trials) * trials;
    d_products += double(hits) * trials;
}

estimate proportion::result() const noexcept
{
    if (d_trials == 0)
        return {};
    constexpr double z = 1.959964;
    const double trials = d_trials, p = d_hits / trials;

    // The variance of a ratio estimate is sum((hits - p trials)^2) / sum(trials)^2.
    const double spread = d_hits_squared - 2 * p * d_products + p * p * d_trials_squared;
    const double binomial_spread = trials * p * (1 - p);
    const double n = binomial_spread > 0 && spread > binomial_spread
                         ? trials * binomial_spread / spread
                         : trials;

    const double centre = (p * n + z * z / 2) / (n + z * z);
    const double half = z * std::sqrt(n * p * (1 - p) + z * z / 4) / (n + z * z);
    return { p, d_hits == 0 ? 0 : centre - half, d_hits == d_trials ? 1 : centre + half };
}

estimate proportion::measured() const noexcept
{
    return d_trials ? result() : estimate{ NAN, 0, 1 };
}

} // namespace gr::afec
