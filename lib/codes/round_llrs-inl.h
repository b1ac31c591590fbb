// SPDX-License-Identifier: GPL-3.0-or-later
// Turns LLRs into whole numbers, compiled for each vector target.

#include <cstdint>

#if defined(AFEC_ROUND_LLRS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef AFEC_ROUND_LLRS_INL_H
#undef AFEC_ROUND_LLRS_INL_H
#else
#define AFEC_ROUND_LLRS_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

//! Rounds `gain` times each LLR to a whole number of size 1 to `limit`, or to 0 for an
//! erasure. The result is in the low 16 bits of each lane.
template <class Floats>
HWY_INLINE Floats round_llrs(Floats llrs, float gain, float limit)
{
    const hn::DFromV<Floats> d;
    const auto size = hn::Abs(llrs);
    const auto limited =
        hn::Min(hn::Max(size * hn::Set(d, gain), hn::Set(d, 1)), hn::Set(d, limit));
    // Near 1.5 * 2^23, floats are whole numbers, held in their low bits.
    const auto whole = hn::CopySign(limited, llrs) + hn::Set(d, 0x1.8p23f);
    return hn::IfThenElseZero(size > hn::Zero(d), whole);
}

} // namespace gr::afec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
