// SPDX-License-Identifier: GPL-3.0-or-later

// Vectors of complex samples, I and Q alternating. Included once for each vector target.
#include "phy/waveform/pulse.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

constexpr hn::ScalableTag<float> df;
using floats = hn::Vec<hn::ScalableTag<float>>;
constexpr std::size_t per_vector = hn::MaxLanes(df) / 2;

HWY_INLINE floats load(const sample* from)
{
    return hn::LoadU(df, reinterpret_cast<const float*>(from));
}

HWY_INLINE void store(floats v, sample* to)
{
    hn::StoreU(v, df, reinterpret_cast<float*>(to));
}

HWY_INLINE floats broadcast(sample x)
{
    return hn::OddEven(hn::Set(df, x.imag()), hn::Set(df, x.real()));
}

HWY_INLINE floats multiply(floats a, floats b)
{
    const auto crossed = hn::DupOdd(b) * broadcast({ -1, 1 });
    return hn::MulAdd(hn::Reverse2(df, a), crossed, a * hn::DupEven(b));
}

HWY_INLINE floats conjugate(floats v) { return v * broadcast({ 1, -1 }); }

HWY_INLINE float total(floats v) { return hn::GetLane(hn::SumOfLanes(df, v)); }

} // namespace
} // namespace gr::afec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
