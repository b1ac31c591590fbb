// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/kernels.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "channel/kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::channel::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<float, group> d;
constexpr hn::RebindToUnsigned<decltype(d)> du;
constexpr hn::RebindToSigned<decltype(d)> di;
using floats = hn::Vec<decltype(d)>;
using words = hn::Vec<decltype(du)>;

HWY_INLINE floats signed_value(words x) { return hn::ConvertTo(d, hn::BitCast(di, x)); }

//! c0 + c1 x + c2 x^2 + ...
template <class... Rest>
HWY_INLINE floats polynomial([[maybe_unused]] floats x, double c0, Rest... rest)
{
    if constexpr (sizeof...(rest) == 0)
        return hn::Set(d, float(c0));
    else
        return hn::MulAdd(polynomial(x, rest...), x, hn::Set(d, float(c0)));
}

//! radius * exp(2 pi j phase / 2^32), by Taylor series over half a turn.
HWY_INLINE void polar(floats radius, words phase, floats& re, floats& im)
{
    const auto x = signed_value(hn::ShiftLeft<1>(phase)) * hn::Set(d, M_PI * 0x1p-32);
    const auto other_half = (phase + hn::Set(du, 1u << 30)) & hn::Set(du, 1u << 31);
    const auto r = hn::Xor(radius, hn::BitCast(d, other_half));
    const auto xx = x * x;
    re = r * polynomial(xx, 1, -1. / 2, 1. / 24, -1. / 720, 1. / 40320, -1. / 3628800);
    im = r * x *
         polynomial(xx, 1, -1. / 6, 1. / 120, -1. / 5040, 1. / 362880, -1. / 39916800);
}

//! -2 ln u for 0 < u <= 1. With u = 2^e m and m near 1, ln m = 2 artanh((m-1) / (m+1)).
HWY_INLINE floats minus_two_log(floats u)
{
    const auto bits = hn::BitCast(di, u);
    const auto root_half = hn::BitCast(di, hn::Set(d, float(M_SQRT1_2)));
    const auto e = hn::ShiftRight<23>(bits - root_half);
    const auto m = hn::BitCast(d, bits - hn::ShiftLeft<23>(e));
    const auto s = (hn::Set(d, 1) - m) / (hn::Set(d, 1) + m);
    return hn::MulAdd(hn::ConvertTo(d, e),
                      hn::Set(d, float(-2 * M_LN2)),
                      s * polynomial(s * s, 4, 4. / 3, 4. / 5, 4. / 7));
}

//! Blackman and Vigna's xoshiro128++, one generator in each lane.
struct generators {
    HWY_INLINE words next()
    {
        const words result = hn::RotateRight<25>(s0 + s3) + s0;
        const words shifted = hn::ShiftLeft<9>(s1);
        s2 = s2 ^ s0;
        s3 = s3 ^ s1;
        s1 = s1 ^ s2;
        s0 = s0 ^ s3;
        s2 = s2 ^ shifted;
        s3 = hn::RotateRight<21>(s3);
        return result;
    }

    words s0, s1, s2, s3;
};

void fill_normal(const draws& random, std::size_t n, float* out)
{
    std::uint32_t state[4 * group];
    for (std::size_t i = 0; i < 2 * group; ++i) {
        const std::uint64_t bits = random.bits(i);
        state[2 * i] = std::uint32_t(bits);
        state[2 * i + 1] = std::uint32_t(bits >> 32);
    }
    for (std::size_t lane = 0; lane < group; lane += hn::Lanes(d)) {
        generators source{ hn::LoadU(du, state + lane),
                           hn::LoadU(du, state + lane + group),
                           hn::LoadU(du, state + lane + 2 * group),
                           hn::LoadU(du, state + lane + 3 * group) };
        // Box and Muller's method. The angle can spare its low byte, which lengthens the
        // radius's uniform number to 39 bits and so its tail to 7.4.
        for (std::size_t i = lane; i < n; i += 2 * group) {
            const words coarse = hn::ShiftRight<1>(source.next());
            const words angle = source.next();
            const auto fine = hn::MulAdd(signed_value(angle & hn::Set(du, 255)),
                                         hn::Set(d, 0x1p-39f),
                                         hn::Set(d, 0x1p-40f));
            const auto u = hn::MulAdd(signed_value(coarse), hn::Set(d, 0x1p-31f), fine);
            floats x, y;
            polar(hn::Sqrt(minus_two_log(u)), angle, x, y);
            hn::StoreU(x, d, out + i);
            hn::StoreU(y, d, out + i + group);
        }
    }
}

std::complex<double> sum_tones(const std::uint32_t* phase,
                               const std::uint32_t* frequency,
                               std::size_t n,
                               std::uint32_t time)
{
    auto sum_re = hn::Zero(d), sum_im = hn::Zero(d);
    for (std::size_t i = 0; i < n; i += hn::Lanes(d)) {
        const auto advance = hn::LoadU(du, frequency + i) * hn::Set(du, time);
        floats re, im;
        polar(hn::Set(d, 1), hn::LoadU(du, phase + i) + advance, re, im);
        sum_re += re;
        sum_im += im;
    }
    return { hn::GetLane(hn::SumOfLanes(d, sum_re)),
             hn::GetLane(hn::SumOfLanes(d, sum_im)) };
}

float dot(const float* a, const float* b, std::size_t n)
{
    auto sum = hn::Zero(d);
    for (std::size_t i = 0; i < n; i += hn::Lanes(d))
        sum = hn::MulAdd(hn::LoadU(d, a + i), hn::LoadU(d, b + i), sum);
    return hn::GetLane(hn::SumOfLanes(d, sum));
}

void fill_ramp(float first, float slope, std::size_t n, float* out)
{
    auto index = hn::Iota(d, 0);
    for (std::size_t i = 0; i < n; i += hn::Lanes(d)) {
        hn::StoreU(hn::MulAdd(index, hn::Set(d, slope), hn::Set(d, first)), d, out + i);
        index += hn::Set(d, hn::Lanes(d));
    }
}

void drop_phase(float* re, float* im, std::size_t n)
{
    for (std::size_t i = 0; i < n; i += hn::Lanes(d)) {
        const auto x = hn::LoadU(d, re + i), y = hn::LoadU(d, im + i);
        hn::StoreU(hn::Sqrt(hn::MulAdd(x, x, y * y)), d, re + i);
        hn::StoreU(hn::Zero(d), d, im + i);
    }
}

void weighted_sum(
    float a, const float* x, float b, const float* y, std::size_t n, float* out)
{
    std::size_t i = 0;
    for (; i + hn::Lanes(d) <= n; i += hn::Lanes(d)) {
        const auto by = hn::Set(d, b) * hn::LoadU(d, y + i);
        hn::StoreU(hn::MulAdd(hn::Set(d, a), hn::LoadU(d, x + i), by), d, out + i);
    }
    for (; i < n; ++i)
        out[i] = a * x[i] + b * y[i];
}

//! Not inlined, so that whole vectors and a padded tail are rounded by the same code.
HWY_NOINLINE void fade_vectors(const std::complex<float>* in,
                               scaled_planes gain,
                               scaled_planes noise,
                               std::size_t n,
                               std::complex<float>* out)
{
    const auto level = hn::Set(d, gain.scale), sigma = hn::Set(d, noise.scale);
    for (std::size_t i = 0; i < n; i += hn::Lanes(d)) {
        floats x, y;
        hn::LoadInterleaved2(d, reinterpret_cast<const float*>(in + i), x, y);
        const auto a = level * hn::LoadU(d, gain.re + i);
        const auto b = level * hn::LoadU(d, gain.im + i);
        const auto re = hn::MulAdd(x, a, sigma * hn::LoadU(d, noise.re + i));
        const auto im = hn::MulAdd(y, a, sigma * hn::LoadU(d, noise.im + i));
        hn::StoreInterleaved2(hn::NegMulAdd(y, b, re),
                              hn::MulAdd(x, b, im),
                              d,
                              reinterpret_cast<float*>(out + i));
    }
}

void fade_and_add(const std::complex<float>* in,
                  scaled_planes gain,
                  scaled_planes noise,
                  std::size_t n,
                  std::complex<float>* out)
{
    const std::size_t rest = n % group, whole = n - rest;
    fade_vectors(in, gain, noise, whole, out);
    if (rest == 0)
        return;
    std::complex<float> tail[group];
    std::copy_n(in + whole, rest, tail);
    fade_vectors(tail,
                 { gain.re + whole, gain.im + whole, gain.scale },
                 { noise.re + whole, noise.im + whole, noise.scale },
                 group,
                 tail);
    std::copy_n(tail, rest, out + whole);
}

} // namespace gr::afec::channel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::channel {

AFEC_KERNEL(fill_normal);
AFEC_KERNEL(sum_tones);
AFEC_KERNEL(dot);
AFEC_KERNEL(fill_ramp);
AFEC_KERNEL(drop_phase);
AFEC_KERNEL(weighted_sum);
AFEC_KERNEL(fade_and_add);

} // namespace gr::afec::channel
#endif
