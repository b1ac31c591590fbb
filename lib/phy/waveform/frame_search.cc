// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/frame_search.h"

#include "phy/waveform/head_fit.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

constexpr std::size_t preamble_symbols = frame_layout::preamble_symbols;
constexpr std::size_t head_symbols = frame_layout::head_symbols;

constexpr std::size_t lags = 6;
constexpr std::size_t level_run = 64;
constexpr std::size_t tile_input = round_up(lag_tile_input, level_run);

// Noise scores `lags` on average in the first test, and 1 in each bin of the second.
constexpr float lag_threshold = 15;
constexpr float preamble_threshold = 11;
// Noise reaches this less than once in 1e12 samples, at any position, carrier or header.
// A frame scores as much at -8.4 dB Es/N0.
constexpr float head_threshold = 9.2f;

constexpr frequency_grid carriers{ 0.55 / 128, 128 };
constexpr frequency_grid fine_carriers{ 0.25 / head_symbols / 4, 64 };

lag_signs signs_at(std::size_t lag)
{
    const auto& p = frame_layout::preamble();
    const auto sign = [&](std::size_t k) { return p[k] * p[k + lag]; };
    lag_signs signs{ lag, {}, {} };
    for (std::size_t g = 0; g < lag_signs::groups; ++g) {
        signs.first[g] = sign(4 * g);
        for (std::size_t i = 1; i < 4; ++i)
            signs.pattern[g] |= (sign(4 * g + i) != sign(4 * g)) << (i - 1);
    }
    return signs;
}

} // namespace

frame_search::frame_search(double samples_per_symbol, const rrc_pulse& pulse)
    : d_pulse(pulse),
      d_filter(samples_per_symbol, pulse),
      d_values(tile_input),
      d_slopes(tile_input),
      d_scratch(lag_scratch),
      d_squares(lag_tile)
{
    for (std::size_t lag = 1; lag <= lags; ++lag)
        d_lags.push_back(signs_at(lag));
}

// Carriers a whole symbol rate apart give the same symbols. So the filter may have heard
// only a skirt of a strong signal, whose true carrier has more power and scores higher.
std::optional<detection>
frame_search::find(const recording& input, double from, double to, double centre) noexcept
{
    auto best = find_near(input, from, to, centre);
    if (!best)
        return best;
    const detection heard = *best;
    const double power = power_at(input, heard), band = d_filter.samples_per_symbol();
    const double slack =
        d_filter.reach() + band; // a skirt comes through the filter's ends
    for (int rates = 1 - band; rates < band; ++rates) {
        const double alias = heard.carrier + rates;
        if (std::abs(alias) > band / 2 + 1 ||
            power_at(input, { heard.start, alias, 0 }) < 1.3 * power)
            continue;
        const auto found =
            find_near(input, heard.start - slack, heard.start + slack, alias);
        if (found && found->score > best->score)
            best = found;
    }
    best->carrier = std::remainder(best->carrier, band);
    return best;
}

std::optional<detection> frame_search::find_near(const recording& input,
                                                 double from,
                                                 double to,
                                                 double centre) noexcept
{
    d_shortlist.fill({ 0, 0, 0 });
    const timing halves{ from, d_filter.samples_per_symbol() / 2 };
    const std::size_t positions = std::max(std::ceil((to - from) / halves.step), 0.0);
    for (std::size_t done = 0; done < positions; done += lag_tile) {
        filter_tile(input, { halves.at(done), halves.step }, centre, done == 0);
        std::fill(d_squares.begin(), d_squares.end(), 0);
        for (const auto& lag : d_lags)
            add_lag_correlation(d_values.data(), lag, d_scratch.data(), d_squares.data());

        const std::size_t count = std::min(lag_tile, positions - done);
        const auto score = [&](std::size_t i) {
            return i < count ? d_squares[i].real() + d_squares[i].imag() : 0;
        };
        for (std::size_t i = 0; i < count; ++i)
            if (score(i) > lag_threshold * lag_signs::terms &&
                score(i) >= std::max(score(i - 1), score(i + 1)))
                shortlist(&d_values[i], halves.at(done + i), centre);
    }

    std::optional<detection> best;
    for (const auto& guess : d_shortlist) {
        const auto found = guess.score > 0 ? confirm(input, guess) : std::nullopt;
        if (found && (!best || found->score > best->score))
            best = found;
    }
    return best;
}

float frame_search::power_at(const recording& input, detection place) noexcept
{
    const timing when{ place.start, d_filter.samples_per_symbol() };
    d_filter.run(input, place.carrier, when, level_run, d_values.data(), d_slopes.data());
    return real_dot(d_values.data(), d_values.data(), level_run);
}

//! Fills d_values, reusing what overlaps the last tile. Each short run is brought to unit
//! power, so that neither the level nor a burst of interference moves the scores.
void frame_search::filter_tile(const recording& input,
                               timing when,
                               double centre,
                               bool first) noexcept
{
    const std::size_t kept = first ? 0 : tile_input - lag_tile;
    std::copy_n(&d_values[lag_tile], kept, d_values.begin());
    d_filter.run(input,
                 centre,
                 { when.at(kept), when.step },
                 tile_input - kept,
                 &d_values[kept],
                 d_slopes.data());
    for (std::size_t i = kept; i < tile_input; i += level_run) {
        sample* run = &d_values[i];
        const float gain =
            std::sqrt(level_run / (real_dot(run, run, level_run) + 1e-30f));
        std::for_each(run, run + level_run, [gain](sample& x) { x *= gain; });
    }
}

void frame_search::shortlist(const sample* half_symbols,
                             double start,
                             double centre) noexcept
{
    const auto& preamble = frame_layout::preamble();
    std::array<sample, preamble_symbols> tone;
    for (std::size_t k = 0; k < tone.size(); ++k)
        tone[k] = half_symbols[2 * k] * preamble[k];
    std::array<float, carriers.bins> power;
    periodogram(tone.data(), tone.size(), carriers, power.data());

    const float score = *std::max_element(power.begin(), power.end()) /
                        real_dot(tone.data(), tone.data(), tone.size());
    if (score > std::max(preamble_threshold, d_shortlist.back().score)) {
        d_shortlist.back() = { start, centre + carriers.peak(power.data()), score };
        for (std::size_t i = d_shortlist.size() - 1;
             i > 0 && score > d_shortlist[i - 1].score;
             --i)
            std::swap(d_shortlist[i], d_shortlist[i - 1]);
    }
}

std::optional<detection> frame_search::confirm(const recording& input,
                                               detection guess) noexcept
{
    const double step = d_filter.samples_per_symbol();
    sample* values = d_values.data();
    const auto filter = [&] {
        d_filter.run(input,
                     guess.carrier,
                     { guess.start, step },
                     head_symbols,
                     values,
                     &d_slopes[0]);
    };

    // The preamble alone does not give the carrier well enough to read the header by.
    filter();
    guess.score = 0;
    const double first_guess = guess.carrier;
    for (int trial = -3; trial <= 3; ++trial) {
        const double offset = trial / 1800.0;
        mix(values, head_symbols, 0, { 1, 0, -offset }, d_scratch.data());
        if (const float score = head_score(d_scratch.data()); score > guess.score)
            guess = { guess.start, first_guess + offset, score };
    }
    if (guess.score < head_threshold - 1.5f) // more than refining can make up
        return std::nullopt;

    for (int round = 0; round < 2; ++round) {
        filter();
        const auto head = fit_head(values, d_slopes.data(), d_pulse);
        for (std::size_t k = 0; k < head_symbols; ++k)
            values[k] *= head.symbols[k];
        std::array<float, fine_carriers.bins> power;
        periodogram(values, head_symbols, fine_carriers, power.data());
        guess = { guess.start + head.delay * step,
                  guess.carrier + fine_carriers.peak(power.data()),
                  head.score };
    }
    return guess.score > head_threshold ? std::optional(guess) : std::nullopt;
}

} // namespace gr::afec
