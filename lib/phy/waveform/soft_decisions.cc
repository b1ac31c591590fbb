// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/soft_decisions.h"

#include <algorithm>
#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/waveform/soft_decisions.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

#include "phy/waveform/complex-inl.h"
#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::HWY_NAMESPACE {

float phase_pull(
    const sample* y, std::size_t n, keying kind, float amplitude, float noise_power)
{
    const sample axes = kind == keying::bpsk ? 1 : std::polar<float>(1, pi / 4);
    const auto to_half_llr = broadcast(axes * (2 * amplitude / noise_power));
    auto sums = hn::Zero(df);
    for (std::size_t i = 0; i < n; i += per_vector) {
        const auto v = load(y + i);
        sums = hn::MulAdd(hn::Tanh(df, v * to_half_llr), hn::Reverse2(df, v), sums);
    }
    return total(sums * broadcast(std::conj(axes)));
}

} // namespace gr::afec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec {
namespace {

constexpr double table_step = 1.0 / 32;

//! The mean square of a bit's soft decision, against the signal's amplitude over the
//! noise's on its axis. At the last entry decisions are all but certain.
const auto certainty = [] {
    std::array<double, 160> table{};
    for (std::size_t i = 0; i < table.size(); ++i) {
        const double ratio = i * table_step;
        for (double z = -7; z <= 7; z += 0.125)
            table[i] += std::tanh(ratio * (ratio + z)) * std::exp(-z * z / 2) * 0.125 /
                        std::sqrt(2 * pi);
    }
    return table;
}();

} // namespace

HWY_EXPORT(phase_pull);

float phase_pull(
    const sample* y, std::size_t n, keying kind, float amplitude, float noise_power)
{
    return AFEC_DISPATCH(phase_pull)(y, n, kind, amplitude, noise_power);
}

// The Fisher information is m for BPSK and m - esn0 (1 - m) for QPSK, with m from the
// table.
double worth(keying kind, double esn0) noexcept
{
    const double place = std::sqrt(kind == keying::bpsk ? 2 * esn0 : esn0) / table_step;
    if (!(place < certainty.size() - 1))
        return 1;
    const std::size_t i = place;
    const double m = certainty[i] + (place - i) * (certainty[i + 1] - certainty[i]);
    return kind == keying::bpsk ? m : std::max(m - esn0 * (1 - m), 0.0);
}

} // namespace gr::afec
#endif
