// SPDX-License-Identifier: GPL-3.0-or-later
// The two rules by which a check answers its bits, compiled for each vector target. Each
// lane holds one check.
//
// A rule is a class that takes in a check's inputs with start() and add(), works out its
// replies in finish(), and hands them out with reply_to(). The reply to a bit has the
// product of the other bits' signs. The rules differ in its size.

#include "codes/ldpc/layers.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::ldpc::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<std::int8_t> d;
constexpr hn::RebindToUnsigned<decltype(d)> du;
using llrs = hn::Vec<decltype(d)>;
using sizes = hn::Vec<decltype(du)>;

HWY_INLINE sizes size_of(llrs x) { return hn::BitCast(du, hn::Abs(x)); }

HWY_INLINE llrs negated_where(llrs signs, llrs x)
{
    return hn::IfNegativeThenElse(signs, hn::Zero(d) - x, x);
}

HWY_INLINE hn::Mask<decltype(d)> has_size(llrs x, sizes size)
{
    return hn::RebindMask(d, size_of(x) == size);
}

//! Swaps the lanes in which `high` is the less.
HWY_INLINE void order(sizes& low, sizes& high)
{
    const sizes least = hn::Min(low, high);
    high = hn::Max(low, high);
    low = least;
}

// The size of the LLR of the sum of two bits whose LLRs have the sizes a and b:
//
//     a [+] b = min(a, b) + ln(1 + e^-(a + b)) - ln(1 + e^-|a - b|)
//
// The table runs backward, so that an index past its end is negative and looks up zero.
HWY_INLINE sizes box_plus(sizes a, sizes b, sizes corrections)
{
    const sizes least = hn::Min(a, b);
    const sizes at_sum = hn::Set(du, 15) - hn::AverageRound(a, b);
    const sizes at_difference = at_sum + least;
    return least + hn::TableLookupBytesOr0(corrections, at_sum) -
           hn::TableLookupBytesOr0(corrections, at_difference);
}

// Sum-product:  |reply to bit i| = [+] of |input j| over all j but i
//
// Only the two weakest inputs are left out of their own replies. The others get the [+]
// of all, to which they add little. That costs about 0.01 dB.
struct sum_product_checks {
    static constexpr std::uint32_t vectors_at_once = 2; //!< that fit in 16 registers
    static constexpr std::size_t first_inputs = 3;

    llrs parity; //!< in the sign
    sizes weakest, second, rest;
    llrs to_weakest, to_second, to_others; //!< as they would be to a positive input

    HWY_INLINE void start(const llrs (&inputs)[first_inputs])
    {
        parity = inputs[0] ^ inputs[1] ^ inputs[2];
        weakest = size_of(inputs[0]);
        second = size_of(inputs[1]);
        rest = size_of(inputs[2]);
        order(weakest, second);
        order(second, rest);
        order(weakest, second);
    }

    HWY_INLINE void add(llrs input, sizes corrections)
    {
        sizes size = size_of(input);
        parity ^= input;
        order(weakest, size);
        order(second, size);
        rest = box_plus(rest, size, corrections);
    }

    HWY_INLINE void finish(sizes corrections)
    {
        const auto reply = [&](sizes size) HWY_ATTR {
            return negated_where(parity,
                                 hn::BitCast(d, hn::Min(size, hn::Set(du, max_reply))));
        };
        const sizes but_weakest = box_plus(rest, second, corrections);
        to_weakest = reply(but_weakest);
        to_second = reply(box_plus(rest, weakest, corrections));
        to_others = reply(box_plus(but_weakest, weakest, corrections));
    }

    HWY_INLINE llrs reply_to(llrs input) const
    {
        const llrs unless_weakest =
            hn::IfThenElse(has_size(input, second), to_second, to_others);
        return negated_where(
            input, hn::IfThenElse(has_size(input, weakest), to_weakest, unless_weakest));
    }
};

// Offset min-sum:  |reply to bit i| = max(0, min of |input j| over all j but i - offset)
//
// It takes half the operations of sum-product, and needs about 0.3 dB more.
struct min_sum_checks {
    static constexpr std::uint32_t vectors_at_once = 3;
    static constexpr std::size_t first_inputs = 1;
    static constexpr int offset = 3 * steps_per_llr / 8; //!< needs the fewest iterations

    llrs parity; //!< in the sign
    sizes weakest, second;
    llrs to_weakest, to_others; //!< as they would be to a positive input

    HWY_INLINE void start(const llrs (&inputs)[first_inputs])
    {
        parity = inputs[0];
        second = hn::Set(du, max_reply + offset);
        weakest = hn::Min(size_of(inputs[0]), second);
    }

    HWY_INLINE void add(llrs input, sizes /*corrections*/)
    {
        sizes size = size_of(input);
        parity ^= input;
        order(weakest, size);
        second = hn::Min(second, size);
    }

    HWY_INLINE void finish(sizes /*corrections*/)
    {
        const auto reply = [&](sizes least) HWY_ATTR {
            return negated_where(
                parity, hn::BitCast(d, hn::SaturatedSub(least, hn::Set(du, offset))));
        };
        to_weakest = reply(second);
        to_others = reply(weakest);
    }

    HWY_INLINE llrs reply_to(llrs input) const
    {
        return negated_where(
            input, hn::IfThenElse(has_size(input, weakest), to_weakest, to_others));
    }
};

} // namespace gr::afec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
