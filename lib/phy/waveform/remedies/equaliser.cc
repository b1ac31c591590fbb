// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/remedies/equaliser.h"

#include "phy/frame/layout.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

constexpr std::size_t head_symbols = frame_layout::head_symbols;

//! The carrier's phase may wander, so each of these parts of the head has its own gain.
constexpr std::size_t parts = 6;

constexpr std::size_t transform_size = 256;
constexpr int most_rounds = 6;
constexpr double memory_frames = 16;

//! A term this many times its variance is an echo: by chance, once in 60,000 frames.
constexpr double echo_threshold = 14;

//! Echoes weaker than this, or than this share of the noise (0.02 dB), are left alone.
constexpr double weakest_echo = 2e-4, weakest_share = 0.005;

} // namespace

equaliser::equaliser(std::size_t frame_symbols)
    : d_transform(transform_size), d_input(past + frame_symbols + future)
{
    d_taps.reserve(past + 1 + future);
    restart();
}

void equaliser::restart() noexcept
{
    d_kept = { {}, 1e3 };
    d_kept.gains[early] = 1;
    d_fitted = d_kept;
    d_taps.clear();
}

//! One round towards least squares: adds the residual's correlation with the symbols.
//! They are nearly white, so that leaves a twentieth of the error. Returns the power
//! added, and sets the variance from the residual.
double
equaliser::improve(response& guess, const sample* received, const float* sent) noexcept
{
    // Only these values depend on known symbols alone.
    constexpr std::size_t n = head_symbols - early - late, part_size = n / parts;
    static_assert(n % parts == 0);
    received += late;

    std::array<filter_tap, terms> taps;
    for (int k = 0; k < terms; ++k)
        taps[k] = { k - early, guess.gains[k] };
    std::array<sample, head_symbols + kernel_padding> symbols{}, error;
    std::copy_n(sent, head_symbols, symbols.begin());
    filter_sparsely(&symbols[late], n, taps.data(), terms, error.data());

    double signal = 0, noise = 0;
    for (std::size_t first = 0; first < n; first += part_size) {
        const sample* y = received + first;
        sample* model = &error[first];
        for (std::size_t i = 0; i < part_size; ++i)
            model[i] = y[i] == 0.0f ? 0 : model[i]; // erased
        const sample gain = correlate(y, model, part_size) /
                            (correlate(model, model, part_size).real() + 1e-9f);
        for (std::size_t i = 0; i < part_size; ++i) {
            const sample residual = y[i] - product(gain, model[i]);
            noise += std::norm(residual);
            signal += y[i] == 0.0f ? 0 : std::norm(gain);
            model[i] = product(std::conj(gain), residual);
        }
    }
    // The floor stands for the filters' own errors.
    signal += 1e-20;
    guess.variance = (noise + 1e-12) / (n * signal) + 1e-6;

    double added = 0;
    for (int k = 0; k < terms; ++k) {
        const sample sum = correlate(error.data(), &symbols[late + early - k], n);
        guess.gains[k] += sum / float(signal);
        added += std::norm(sum / float(signal));
    }
    const sample main = guess.gains[early];
    for (sample& gain : guess.gains)
        gain /= main;
    return added;
}

void equaliser::fit(const sample* received, const float* sent) noexcept
{
    response latest = d_kept;
    for (int round = 0; round < most_rounds; ++round)
        if (const double added = improve(latest, received, sent);
            added < 3 * terms * latest.variance)
            break;

    double change = 0;
    for (int k = 0; k < terms; ++k)
        change += std::norm(latest.gains[k] - d_kept.gains[k]) / terms;
    if (!(change < 10)) // no head, or not the one that was read
        return restart();

    // A Kalman filter, which starts afresh when the change is more than noise explains.
    double variance = std::max(d_kept.variance, latest.variance / memory_frames);
    if (change > 2.2 * (variance + latest.variance))
        variance = change;
    d_latest_share = variance / (variance + latest.variance);
    d_fitted.variance = d_latest_share * latest.variance;
    for (int k = 0; k < terms; ++k)
        d_fitted.gains[k] =
            d_kept.gains[k] + float(d_latest_share) * (latest.gains[k] - d_kept.gains[k]);
    set_taps(latest.variance * head_symbols);
}

// The equaliser is conj(H) / (|H|^2 + N0), scaled so that the main path keeps its gain.
void equaliser::set_taps(double noise) noexcept
{
    auto &in = d_transform.in, &out = d_transform.out;
    const auto place = [](int delay) {
        return (transform_size + delay) % transform_size;
    };

    // Terms that may be mere noise are shrunk.
    std::fill(in.begin(), in.end(), 0);
    in[0] = 1;
    double strongest = 0;
    d_echo_power = 0;
    for (int k = 0; k < terms; ++k) {
        const double power = std::norm(d_fitted.gains[k]);
        if (k != early && power > 2 * d_fitted.variance) {
            in[place(k - early)] =
                d_fitted.gains[k] * float(1 - 2 * d_fitted.variance / power);
            d_echo_power += std::norm(in[place(k - early)]);
            strongest = std::max(strongest, power);
        }
    }
    d_taps.clear();
    if (strongest < echo_threshold * d_fitted.variance ||
        d_echo_power < std::max(weakest_echo, weakest_share * noise))
        return;

    d_transform.run();
    float main = 0;
    for (std::size_t i = 0; i < transform_size; ++i) {
        const float scale = 1 / (std::norm(out[i]) + noise);
        in[i] = std::conj(out[i]) * scale;
        main += std::norm(out[i]) * scale;
    }
    d_transform.run(); // the inverse, read backwards
    for (int delay = -future; delay <= past; ++delay)
        if (const sample tap = out[place(-delay)] / main; std::norm(tap) > 3e-4 * noise)
            d_taps.push_back({ delay, tap });
}

std::optional<double> equaliser::echo_db() const noexcept
{
    return active() ? std::optional(10 * std::log10(d_echo_power)) : std::nullopt;
}

void equaliser::apply(sample* values, std::size_t n) noexcept
{
    std::copy_n(values - past, past + n + future, d_input.begin());
    filter_sparsely(&d_input[past], n, d_taps.data(), d_taps.size(), values);
}

} // namespace gr::afec
