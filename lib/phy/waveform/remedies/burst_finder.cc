// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/remedies/burst_finder.h"

#include "phy/median.h"
#include "phy/waveform/filter_kernels.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::afec {
namespace {

constexpr std::size_t group_runs = 32;
constexpr std::size_t longest_runs = 3 * group_runs;

// A run this many times above the usual level starts a burst, which noise does less than
// once in 1e8 runs. The burst takes in the runs beside it that reach the second figure.
constexpr float burst_ratio = 4.5f;
constexpr float edge_ratio = 1.8f;

//! A burst is in the band if it is this much stronger there than so many symbols each
//! side.
constexpr double in_band_ratio = 1.5;
constexpr std::size_t side_symbols = 24;

} // namespace

burst_finder::burst_finder(double samples_per_symbol,
                           const rrc_pulse& pulse,
                           std::size_t most_samples)
    : d_run_samples(round_up(std::lround(4 * samples_per_symbol), 8)),
      d_filter(samples_per_symbol, pulse),
      d_values((longest_runs + 2) * d_run_samples / samples_per_symbol +
               2 * side_symbols),
      d_slopes(d_values.size())
{
    const std::size_t most_runs = most_samples / d_run_samples;
    d_runs.reserve(most_runs);
    d_means.reserve(most_runs / group_runs);
    d_levels.reserve(most_runs / group_runs);
    d_bursts.reserve(most_runs / 2 + 1);
}

//! A median of five groups follows a step, but not a burst. Near a null of fast fading it
//! is far below the slopes on each side, so it is held at half its mean or more.
void burst_finder::measure_levels() noexcept
{
    for (std::size_t group = 0; group < d_means.size(); ++group) {
        const float* runs = &d_runs[group * group_runs];
        d_means[group] = std::reduce(runs, runs + group_runs) / group_runs;
    }
    d_levels.resize(d_means.size());
    for (std::size_t group = 0; group < d_means.size(); ++group)
        d_levels[group] = median_of_five(d_means, 0, group);
    const float least =
        std::reduce(d_levels.begin(), d_levels.end(), 0.0) / (2 * d_levels.size());
    for (float& level : d_levels)
        level = std::max(level, least);
}

const std::vector<stretch>& burst_finder::find(const recording& input) noexcept
{
    d_bursts.clear();
    d_runs.resize((input.end - input.begin) / d_run_samples);
    d_means.resize(d_runs.size() / group_runs);
    if (d_means.size() < 5)
        return d_bursts;
    measure_runs(
        input.samples + input.begin, d_runs.size(), d_run_samples, input.dc, &d_runs[0]);
    measure_levels();

    const auto sample_of = [&](std::size_t run) {
        return run < d_runs.size() ? std::ptrdiff_t(input.begin + run * d_run_samples)
                                   : input.end;
    };
    std::size_t last_end = 0;
    for (std::size_t run = 0; run < d_runs.size(); ++run) {
        const float level = d_levels[std::min(run / group_runs, d_levels.size() - 1)];
        if (d_runs[run] <= burst_ratio * level)
            continue;
        std::size_t first = run;
        while (first > last_end && d_runs[first - 1] > edge_ratio * level)
            --first;
        while (run < d_runs.size() && d_runs[run] > edge_ratio * level)
            ++run;
        last_end = run;
        if (run - first <= longest_runs)
            d_bursts.push_back({ sample_of(first), sample_of(run) });
    }
    return d_bursts;
}

void burst_finder::keep_in_band(recording input, double carrier) noexcept
{
    static const std::vector<stretch> none;
    input.bursts = &none;
    const double step = d_filter.samples_per_symbol();
    const auto energy = [&](std::size_t first, std::size_t n) {
        return correlate(&d_values[first], &d_values[first], n).real();
    };
    const auto misses = [&](stretch burst) {
        const std::size_t n = (burst.end - burst.begin) / step;
        const timing when{ burst.begin + (0.5 - side_symbols) * step, step };
        d_filter.run(
            input, carrier, when, n + 2 * side_symbols, &d_values[0], &d_slopes[0]);
        const double beside =
            energy(0, side_symbols) + energy(side_symbols + n, side_symbols);
        return energy(side_symbols, n) / n < in_band_ratio * beside / (2 * side_symbols);
    };
    d_bursts.erase(std::remove_if(d_bursts.begin(), d_bursts.end(), misses),
                   d_bursts.end());
}

void erase_bursts(const recording& input,
                  timing when,
                  std::size_t n,
                  sample* values) noexcept
{
    const auto index_of = [&](double instant) -> std::size_t {
        return std::clamp<double>(std::ceil((instant - when.start) / when.step), 0, n);
    };
    for (const stretch& burst : *input.bursts)
        std::fill(values + index_of(burst.begin - when.step),
                  values + index_of(burst.end + when.step),
                  0);
}

} // namespace gr::afec
