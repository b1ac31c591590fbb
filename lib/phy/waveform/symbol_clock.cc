// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/symbol_clock.h"

#include <algorithm>

namespace gr::afec {
namespace {

// The variances that each symbol adds to the delay and to the clock error. Over 8192
// symbols they come to 0.003 symbols and 0.1 ppm, ample for a low orbit's Doppler.
constexpr double delay_wander = 1e-9;
constexpr double error_wander = 1e-18;

constexpr double largest_error = 1e-3;

} // namespace

line_matrix line_matrix::inverse() const noexcept
{
    const double determinant = first * per_symbol - cross * cross;
    return { per_symbol / determinant, -cross / determinant, first / determinant };
}

delay_line line_matrix::operator*(delay_line line) const noexcept
{
    return { first * line.first + cross * line.per_symbol,
             cross * line.first + per_symbol * line.per_symbol };
}

void delay_evidence::add(double symbol, double delay, double variance) noexcept
{
    information.first += 1 / variance;
    information.cross += symbol / variance;
    information.per_symbol += symbol * symbol / variance;
    sums.first += delay / variance;
    sums.per_symbol += symbol * delay / variance;
}

symbol_clock::symbol_clock(double samples_per_symbol) noexcept
    : d_nominal_step(samples_per_symbol)
{
    restart({ 0, samples_per_symbol });
}

double symbol_clock::variance(double symbol) const noexcept
{
    return (d_covariance * delay_line{ 1, symbol }).at(symbol);
}

void symbol_clock::restart(timing guess) noexcept
{
    d_instants = guess;
    d_covariance = { 0.1, 0, usual_error * usual_error };
}

delay_line symbol_clock::update(timing taken, const delay_evidence& evidence) noexcept
{
    const double unit = d_nominal_step;
    const auto prior = d_covariance.inverse();
    const auto expected = prior * delay_line{ (d_instants.start - taken.start) / unit,
                                              (d_instants.step - taken.step) / unit };
    d_covariance = line_matrix{ prior.first + evidence.information.first,
                                prior.cross + evidence.information.cross,
                                prior.per_symbol + evidence.information.per_symbol }
                       .inverse();
    auto delay =
        d_covariance * delay_line{ expected.first + evidence.sums.first,
                                   expected.per_symbol + evidence.sums.per_symbol };

    // The buffers are sized by these limits, whatever the input.
    delay.first = std::clamp(delay.first, -1.0, 1.0);
    d_instants = { taken.start + delay.first * unit,
                   std::clamp(taken.step + delay.per_symbol * unit,
                              unit * (1 - largest_error),
                              unit * (1 + largest_error)) };
    return { delay.first, (d_instants.step - taken.step) / unit };
}

void symbol_clock::advance(double symbols) noexcept
{
    d_instants.start = d_instants.at(symbols);
    d_covariance = { variance(symbols) + delay_wander * symbols,
                     d_covariance.cross + symbols * d_covariance.per_symbol,
                     d_covariance.per_symbol + error_wander * symbols };
}

} // namespace gr::afec
