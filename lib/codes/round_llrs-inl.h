// SPDX-License-Identifier: GPL-3.0-or-later
// Turns LLRs into whole numbers, compiled for each vector target.

#include <cstdint>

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

//! The same for four vectors of LLRs, into one of bytes.
HWY_INLINE auto round_to_bytes(const float* llr, float gain, float limit)
{
    const hn::ScalableTag<float> d;
    const hn::ScalableTag<std::int16_t> d16;
    const hn::ScalableTag<std::int8_t> d8;
    const auto one = [&](std::size_t v) HWY_ATTR {
        return hn::BitCast(d16,
                           round_llrs(hn::LoadU(d, llr + v * hn::Lanes(d)), gain, limit));
    };
    return hn::ConcatEven(d8,
                          hn::BitCast(d8, hn::ConcatEven(d16, one(3), one(2))),
                          hn::BitCast(d8, hn::ConcatEven(d16, one(1), one(0))));
}

} // namespace gr::afec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
