// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/modulation/symbol_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/modulation/symbol_kernels.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;
namespace {

constexpr hn::CappedTag<float, symbol_padding> df;
constexpr hn::RebindToSigned<decltype(df)> di;
using floats = hn::Vec<hn::CappedTag<float, symbol_padding>>;

constexpr float ln2 = 0.69314718f;

// Floors for a likelihood, as powers of 2. Subnormal floats are slow, so one that will be
// multiplied needs more room than one that will only be added.
constexpr float least_term = -126, least_factor = -64;

// A float's bits, read as an integer, are its base-2 logarithm drawn with straight lines
// between the powers of two. The next two functions use that in opposite directions. So
// where one point dominates each sum their errors cancel, and the LLR is exact. Elsewhere
// it is off by under 0.12.

//! About 2^x for x <= 0, and never below 2^least.
HWY_INLINE floats rough_exp2(floats x, float least)
{
    // From 512 to 1024 a float's lowest 23 bits hold x + 127, with 14 of them a fraction.
    const auto biased = hn::Max(x, hn::Set(df, least)) + hn::Set(df, 512 + 127);
    return hn::BitCast(df, hn::ShiftLeft<9>(hn::BitCast(di, biased)));
}

//! About ln(a / b).
HWY_INLINE floats rough_log_ratio(floats a, floats b)
{
    return hn::ConvertTo(df, hn::BitCast(di, a) - hn::BitCast(di, b)) *
           hn::Set(df, ln2 / (1 << 23));
}

//! The likelihoods of 2^Bits points, on one axis or in the plane.
template <unsigned Bits, bool Planar>
class likelihoods
{
public:
    static constexpr std::size_t size = 1 << Bits;

    explicit likelihoods(const point_set& points) : d_points(points)
    {
        for (std::size_t k = 0; k < size; ++k) {
            const float i = points.i[k], q = Planar ? points.q[k] : 0;
            d_i[k] = 2 * i / ln2;
            d_q[k] = 2 * q / ln2;
            d_energy[k] = (i * i + q * q) / ln2;
        }
    }

    //! LLR of bit b = ln(sum of p[k] where k has the bit set / sum of the others)
    HWY_INLINE void
    store_llrs(floats zi, floats zq, floats w, float* planes, std::size_t stride) const
    {
        if constexpr (Bits == 1) { // linear, so it need not saturate
            const auto difference = log2_of(1, zi, zq, w) - log2_of(0, zi, zq, w);
            hn::StoreU(difference * hn::Set(df, ln2), df, planes);
        } else {
            floats p[size];
            fill(zi, zq, w, least_term, p);
            store_lowest_bit<Bits>(p, planes, stride);
        }
    }

    //! E[x | y] = sum of p[k] x[k] / sum of p[k]
    HWY_INLINE void expect(floats zi, floats zq, floats w, floats& i, floats& q) const
    {
        floats p[size], total = i = q = hn::Zero(df);
        fill(zi, zq, w, least_factor, p);
        for (std::size_t k = 0; k < size; ++k) {
            total += p[k];
            i = hn::MulAdd(p[k], hn::Set(df, d_points.i[k]), i);
            if constexpr (Planar)
                q = hn::MulAdd(p[k], hn::Set(df, d_points.q[k]), q);
        }
        i /= total;
        q /= total;
    }

private:
    HWY_INLINE floats log2_of(std::size_t k, floats zi, floats zq, floats w) const
    {
        const auto on_axis = zi * hn::Set(df, d_i[k]) - w * hn::Set(df, d_energy[k]);
        return Planar ? on_axis + zq * hn::Set(df, d_q[k]) : on_axis;
    }

    //! p[k] = the likelihood of point k over that of the likeliest
    HWY_INLINE void fill(floats zi, floats zq, floats w, float least, floats* p) const
    {
        for (std::size_t k = 0; k < size; ++k)
            p[k] = log2_of(k, zi, zq, w);
        auto even = p[0], odd = p[1];
        for (std::size_t k = 2; k < size; k += 2) {
            even = hn::Max(even, p[k]);
            odd = hn::Max(odd, p[k + 1]);
        }
        const auto likeliest = hn::Max(even, odd);
        for (std::size_t k = 0; k < size; ++k)
            p[k] = rough_exp2(p[k] - likeliest, least);
    }

    //! Stores the LLR of the lowest of `Left` bits, sums that bit out, and goes on.
    template <unsigned Left>
    static HWY_INLINE void store_lowest_bit(floats* p, float* planes, std::size_t stride)
    {
        auto zeros = p[0], ones = p[1];
        p[0] += p[1];
        for (std::size_t k = 1; k < 1 << (Left - 1); ++k) {
            zeros += p[2 * k];
            ones += p[2 * k + 1];
            p[k] = p[2 * k] + p[2 * k + 1];
        }
        hn::StoreU(rough_log_ratio(ones, zeros), df, planes + (Left - 1) * stride);
        if constexpr (Left > 1)
            store_lowest_bit<Left - 1>(p, planes, stride);
    }

    const point_set& d_points;
    float d_i[size], d_q[size], d_energy[size];
};

HWY_INLINE void load_parts(const std::complex<float>* from, floats& i, floats& q)
{
    hn::LoadInterleaved2(df, reinterpret_cast<const float*>(from), i, q);
}

template <unsigned Bits, bool Planar>
void demap_as(const point_set& points,
              const std::complex<float>* matched,
              const float* esn0,
              std::size_t n,
              float* planes,
              std::size_t stride)
{
    const likelihoods<Bits, Planar> of(points);
    for (std::size_t s = 0; s < n; s += hn::Lanes(df)) {
        floats zi, zq;
        load_parts(matched + s, zi, zq);
        const auto w = hn::LoadU(df, esn0 + s);
        of.store_llrs(zi, zq, w, planes + s, Planar ? stride : 2 * stride);
        if constexpr (!Planar)
            of.store_llrs(zq, zi, w, planes + stride + s, 2 * stride);
    }
}

template <unsigned Bits, bool Planar>
phase_scores score_as(const point_set& points,
                      const std::complex<float>* received,
                      std::size_t n,
                      float scale,
                      float esn0)
{
    const likelihoods<Bits, Planar> of(points);
    auto sums = hn::Zero(df), squares = hn::Zero(df);
    for (std::size_t s = 0; s < n; s += hn::Lanes(df)) {
        floats zi, zq, i, q, none;
        load_parts(received + s, zi, zq);
        zi *= hn::Set(df, scale);
        zq *= hn::Set(df, scale);
        of.expect(zi, zq, hn::Set(df, esn0), i, q);
        if constexpr (!Planar)
            of.expect(zq, zi, hn::Set(df, esn0), q, none);
        const auto score = zq * i - zi * q;
        sums += score;
        squares += score * score;
    }
    return { hn::GetLane(hn::SumOfLanes(df, sums)),
             hn::GetLane(hn::SumOfLanes(df, squares)) };
}

struct kernels {
    decltype(&demap_as<1, true>) demap;
    decltype(&score_as<1, true>) score;
};

template <unsigned Bits, bool Planar>
constexpr kernels built{ demap_as<Bits, Planar>, score_as<Bits, Planar> };

kernels built_for(const point_set& points)
{
    static constexpr kernels on_axes[] = {
        built<1, false>, built<2, false>, built<3, false>, built<4, false>
    };
    static constexpr kernels in_plane[] = {
        built<1, true>, {}, built<3, true>, built<4, true>, built<5, true>
    };
    return (points.separable ? on_axes : in_plane)[points.bits - 1];
}

} // namespace

void demap_symbols(const point_set& points,
                   const std::complex<float>* matched,
                   const float* esn0,
                   std::size_t n,
                   float* planes,
                   std::size_t stride)
{
    built_for(points).demap(points, matched, esn0, n, planes, stride);
}

phase_scores score_phase(const point_set& points,
                         const std::complex<float>* received,
                         std::size_t n,
                         float scale,
                         float esn0)
{
    return built_for(points).score(points, received, n, scale, esn0);
}

} // namespace gr::afec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec {

AFEC_KERNEL(demap_symbols);
AFEC_KERNEL(score_phase);

} // namespace gr::afec
#endif
