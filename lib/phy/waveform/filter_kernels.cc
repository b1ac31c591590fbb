// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/filter_kernels.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/waveform/filter_kernels.cc"
#include <hwy/foreach_target.h>

#include "phy/waveform/complex-inl.h"
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::HWY_NAMESPACE {

std::size_t copy_usable(const sample* in, std::size_t n, sample* out)
{
    constexpr float limit = 1e15f;
    std::size_t bad = 0;
    for (std::size_t i = 0; i < n;) {
        const std::size_t end = std::min(i + per_vector, n);
        if (end == i + per_vector &&
            hn::AllTrue(df, hn::Abs(load(in + i)) < hn::Set(df, limit))) {
            store(load(in + i), out + i);
            i = end;
        }
        for (; i < end; ++i) {
            const bool usable =
                std::abs(in[i].real()) < limit && std::abs(in[i].imag()) < limit;
            out[i] = usable ? in[i] : 0;
            bad += !usable;
        }
    }
    return bad;
}

moments measure_moments(const sample* in, std::size_t n)
{
    constexpr std::size_t run = 256; // short enough to add up in single precision
    std::complex<double> sum = 0;
    double energy = 0;
    std::size_t i = 0;
    while (i + 16 <= n) {
        auto sums = hn::Zero(df), squares = hn::Zero(df);
        for (const std::size_t end = i + std::min(run, (n - i) / 16 * 16); i < end;
             i += 2 * per_vector) {
            const auto x = load(in + i), y = load(in + i + per_vector);
            sums += x + y;
            squares += hn::MulAdd(x, x, y * y);
        }
        sum += std::complex<double>(total(hn::OddEven(hn::Zero(df), sums)),
                                    total(hn::OddEven(sums, hn::Zero(df))));
        energy += total(squares);
    }
    for (; i < n; ++i) {
        sum += in[i];
        energy += std::norm(in[i]);
    }
    const double count = std::max<std::size_t>(n, 1);
    return { sum / count, energy / count };
}

void measure_runs(
    const sample* in, std::size_t runs, std::size_t length, sample dc, float* energies)
{
    for (std::size_t run = 0; run < runs; ++run, in += length) {
        auto squares = hn::Zero(df);
        for (std::size_t i = 0; i < length; i += per_vector) {
            const auto x = load(in + i) - broadcast(dc);
            squares = hn::MulAdd(x, x, squares);
        }
        energies[run] = total(squares);
    }
}

void remove_image(const sample* in, std::size_t n, sample dc, sample image, sample* out)
{
    for (std::size_t i = 0; i < n; i += per_vector) {
        const auto x = load(in + i) - broadcast(dc);
        store(x - multiply(conjugate(x), broadcast(image)), out + i);
    }
}

// The gains' real and imaginary parts have a sum each, and out = real + j imaginary.
void filter_sparsely(const sample* in,
                     std::size_t n,
                     const filter_tap* taps,
                     std::size_t n_taps,
                     sample* out)
{
    for (std::size_t i = 0; i < n; i += 4 * per_vector) {
        floats real[4], imaginary[4];
        for (std::size_t v = 0; v < 4; ++v)
            real[v] = imaginary[v] = hn::Zero(df);
        for (const filter_tap* tap = taps; tap < taps + n_taps; ++tap) {
            for (std::size_t v = 0; v < 4; ++v) {
                const auto x = load(in + i + v * per_vector - tap->delay);
                real[v] = hn::MulAdd(x, hn::Set(df, tap->gain.real()), real[v]);
                imaginary[v] = hn::MulAdd(x, hn::Set(df, tap->gain.imag()), imaginary[v]);
            }
        }
        for (std::size_t v = 0; v < 4; ++v)
            store(
                hn::MulAdd(hn::Reverse2(df, imaginary[v]), broadcast({ -1, 1 }), real[v]),
                out + i + v * per_vector);
    }
}

void mix(const sample* in, std::size_t n, sample dc, oscillator with, sample* out)
{
    // Each run starts from an exact phase, so that rounding cannot build up.
    constexpr std::size_t run = 256;
    const auto index = hn::Floor(hn::Iota(df, 0) * hn::Set(df, 0.5f));
    const auto phasors = [](floats angles) HWY_ATTR {
        return hn::Sin(df, angles + broadcast({ pi / 2, 0 }));
    };
    const float step = 2 * pi * with.frequency;
    const auto turn = phasors(hn::Set(df, step * per_vector));
    const auto two_turns = multiply(turn, turn),
               four_turns = multiply(two_turns, two_turns);
    for (std::size_t start = 0; start < n; start += run) {
        const double cycles = with.phase + with.frequency * start;
        const float angle = 2 * pi * (cycles - std::floor(cycles));
        // Four phasors take turns, so that none waits for its own product.
        floats phasor[4];
        phasor[0] = hn::Set(df, with.gain) *
                    phasors(hn::MulAdd(index, hn::Set(df, step), hn::Set(df, angle)));
        phasor[1] = multiply(phasor[0], turn);
        phasor[2] = multiply(phasor[0], two_turns);
        phasor[3] = multiply(phasor[1], two_turns);
        for (std::size_t i = start; i < std::min(start + run, n); i += 4 * per_vector) {
            for (std::size_t v = 0; v < 4; ++v) {
                const std::size_t at = i + v * per_vector;
                store(multiply(load(in + at) - broadcast(dc), phasor[v]), out + at);
                phasor[v] = multiply(phasor[v], four_turns);
            }
        }
    }
}

//! The sum of a vector's 128-bit blocks.
template <class D>
HWY_INLINE auto sum_of_blocks(D, hn::Vec<D> v)
{
    if constexpr (hn::MaxLanes(D()) == 4) {
        return v;
    } else {
        const hn::Half<D> half;
        return sum_of_blocks(half, hn::LowerHalf(half, v) + hn::UpperHalf(half, v));
    }
}

void resample(const sample* in,
              std::uint64_t position,
              std::uint64_t step,
              std::size_t n,
              filter_bank bank,
              sample* values,
              sample* slopes)
{
    const hn::Repartition<std::uint64_t, decltype(df)> pairs;
    const hn::Full64<float> one;
    for (std::size_t k = 0; k < n; ++k, position += step) {
        const sample* x = in + (position >> 32);
        const std::size_t phase = (position & 0xffffffff) * bank.phases >> 32;
        const float* taps = bank.taps + 4 * bank.length * phase;
        auto value = hn::Zero(df), slope = hn::Zero(df);
        for (std::size_t i = 0; i < bank.length; i += per_vector) {
            const auto v = load(x + i);
            value = hn::MulAdd(v, hn::LoadU(df, taps + 2 * i), value);
            slope = hn::MulAdd(v, hn::LoadU(df, taps + 2 * (bank.length + i)), slope);
        }
        const auto a = hn::BitCast(pairs, value), b = hn::BitCast(pairs, slope);
        const auto both =
            sum_of_blocks(df,
                          hn::BitCast(df, hn::InterleaveLower(pairs, a, b)) +
                              hn::BitCast(df, hn::InterleaveUpper(pairs, a, b)));
        hn::StoreU(hn::LowerHalf(one, both), one, reinterpret_cast<float*>(values + k));
        hn::StoreU(hn::UpperHalf(one, both), one, reinterpret_cast<float*>(slopes + k));
    }
}

sample correlate(const sample* a, const sample* b, std::size_t n)
{
    auto straight = hn::Zero(df), crossed = hn::Zero(df);
    std::size_t i = 0;
    for (; i + per_vector <= n; i += per_vector) {
        straight = hn::MulAdd(load(a + i), load(b + i), straight);
        crossed = hn::MulAdd(hn::Reverse2(df, load(a + i)), load(b + i), crossed);
    }
    sample sum(total(straight), total(conjugate(crossed)));
    for (; i < n; ++i)
        sum += a[i] * std::conj(b[i]);
    return sum;
}

float real_dot(const sample* a, const sample* b, std::size_t n)
{
    auto sums = hn::Zero(df);
    for (std::size_t i = 0; i < n; i += per_vector)
        sums = hn::MulAdd(load(a + i), load(b + i), sums);
    return total(sums);
}

void add_scaled(sample* values, const sample* slopes, std::size_t n, float factor)
{
    for (std::size_t i = 0; i < n; i += per_vector)
        store(hn::MulAdd(hn::Set(df, factor), load(slopes + i), load(values + i)),
              values + i);
}

} // namespace gr::afec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec {

AFEC_KERNEL(copy_usable);
AFEC_KERNEL(measure_moments);
AFEC_KERNEL(measure_runs);
AFEC_KERNEL(remove_image);
AFEC_KERNEL(filter_sparsely);
AFEC_KERNEL(mix);
AFEC_KERNEL(resample);
AFEC_KERNEL(correlate);
AFEC_KERNEL(real_dot);
AFEC_KERNEL(add_scaled);

} // namespace gr::afec
#endif
