// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/layers.h"

#include <algorithm>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/ldpc/layers.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

// Vectors stay in registers only if the loops over them are unrolled.
#define AFEC_EACH_VECTOR(v)                                                              \
    _Pragma("GCC unroll 4") for (std::uint32_t v = 0; v < count; ++v)

HWY_BEFORE_NAMESPACE();
namespace gr::afec::ldpc::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<std::int8_t> d;
constexpr hn::RebindToUnsigned<decltype(d)> du;
constexpr std::uint32_t lanes = hn::MaxLanes(d);
using llrs = hn::Vec<decltype(d)>;
using sizes = hn::Vec<decltype(du)>;

HWY_INLINE sizes size_of(llrs x) { return hn::BitCast(du, hn::Abs(x)); }

HWY_INLINE llrs negated_where(llrs signs, llrs x)
{
    return hn::IfNegativeThenElse(signs, hn::Zero(d) - x, x);
}

//! i mod z, for an i under 2 z.
HWY_INLINE std::uint32_t wrapped(std::uint32_t i, std::uint32_t z)
{
    return std::min(i, i - z);
}

HWY_INLINE std::uint32_t offset_of(const column& c, std::uint32_t shift, std::uint32_t z)
{
    return wrapped(shift + z - c.rotation, z);
}

HWY_INLINE llrs read(const std::int8_t* buffer, std::uint32_t at, std::uint32_t z)
{
    return hn::LoadU(d, buffer + wrapped(at, z));
}

HWY_INLINE void wrap(std::int8_t* buffer, std::uint32_t z)
{
    hn::StoreU(hn::Load(d, buffer), d, buffer + z);
}

//! For the length of its layer, a missing edge leads to a sure zero, which changes no
//! check. This puts `llr` in the place of that bit's posterior, and returns the
//! posterior.
HWY_NOINLINE std::int8_t exchange_at(const gap& at, decoder_state& state, std::int8_t llr)
{
    const column& bits = state.columns[at.column];
    std::swap(llr, bits.llrs[offset_of(bits, at.bit, state.lifting)]);
    wrap(bits.llrs, state.lifting);
    return llr;
}

HWY_INLINE void bridge_gap(decoder_state& state, const layer& row)
{
    if (HWY_UNLIKELY(row.missing_edge))
        state.behind_gap = exchange_at(*row.missing_edge, state, INT8_MAX);
}

HWY_INLINE void reopen_gap(decoder_state& state, const layer& row)
{
    if (HWY_UNLIKELY(row.missing_edge))
        exchange_at(*row.missing_edge, state, state.behind_gap);
}

//! Points the state's edges at the columns of a layer.
HWY_INLINE edge* aim_edges(decoder_state& state, const layer& row)
{
    const std::uint32_t z = state.lifting;
    edge* e = state.edges.data();
    for (const circulant c : row.inner) {
        const column& bits = state.columns[c.column];
        e->from = bits.llrs;
        e->offset = offset_of(bits, c.shift, z);
        ++e;
    }
    return state.edges.data();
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

//! Swaps the lanes in which `high` is the less.
HWY_INLINE void order(sizes& low, sizes& high)
{
    const sizes least = hn::Min(low, high);
    high = hn::Max(low, high);
    low = least;
}

//! A vector of checks, while their inputs arrive.
//!
//! A reply should be the [+] of the other bits' inputs, with the product of their signs.
//! But only the two weakest inputs are left out of their own replies. The others get the
//! [+] of all, to which they add little. That costs about 0.01 dB.
struct tally {
    llrs parity; //!< in the sign
    sizes weakest, second, rest;
};

HWY_INLINE tally tally_of(llrs a, llrs b, llrs c)
{
    tally t = { a ^ b ^ c, size_of(a), size_of(b), size_of(c) };
    order(t.weakest, t.second);
    order(t.second, t.rest);
    order(t.weakest, t.second);
    return t;
}

HWY_INLINE void add(tally& t, llrs input, sizes corrections)
{
    sizes size = size_of(input);
    t.parity ^= input;
    order(t.weakest, size);
    order(t.second, size);
    t.rest = box_plus(t.rest, size, corrections);
}

//! A vector of checks with their replies, as they would be to a positive input.
struct verdict {
    sizes weakest, second;
    llrs to_weakest, to_second, to_others;
};

HWY_INLINE verdict verdict_of(const tally& t, sizes corrections)
{
    const auto with_sign = [&](sizes size) HWY_ATTR {
        return negated_where(t.parity,
                             hn::BitCast(d, hn::Min(size, hn::Set(du, max_reply))));
    };
    const sizes but_weakest = box_plus(t.rest, t.second, corrections);
    return { t.weakest,
             t.second,
             with_sign(but_weakest),
             with_sign(box_plus(t.rest, t.weakest, corrections)),
             with_sign(box_plus(but_weakest, t.weakest, corrections)) };
}

HWY_INLINE llrs reply_to(llrs input, const verdict& v)
{
    const auto is = [&](sizes size)
                        HWY_ATTR { return hn::RebindMask(d, size_of(input) == size); };
    return negated_where(
        input,
        hn::IfThenElse(is(v.weakest),
                       v.to_weakest,
                       hn::IfThenElse(is(v.second), v.to_second, v.to_others)));
}

// Updates `count` vectors of a layer's checks, from check i on. For each bit of a check,
//
//     input      = posterior - reply
//     posterior += new reply - reply
//
// If a posterior saturates, the reply that is kept is only the part that went into it. So
// a posterior always equals the channel's LLR plus the kept replies, and nothing is ever
// taken out of it that was not put in.
template <std::uint32_t count>
HWY_INLINE void update_checks(const layer& row,
                              const edge* edges,
                              std::uint32_t i,
                              std::uint32_t z,
                              std::int8_t* replies,
                              sizes corrections)
{
    const std::size_t degree = row.inner.degree;
    const auto input = [&](std::size_t e, std::uint32_t v) HWY_ATTR {
        const llrs posterior = read(edges[e].from, i + v * lanes + edges[e].offset, z);
        hn::Store(posterior, d, edges[e].to + i + v * lanes); // for step 2
        return hn::SaturatedSub(posterior,
                                hn::Load(d, replies + (e * count + v) * lanes));
    };

    // 1. Take in the inputs. A check with only two has a sure zero for another.
    const auto input_or_zero = [&](std::size_t e, std::uint32_t v) HWY_ATTR {
        return e < degree ? input(e, v) : hn::Set(d, INT8_MAX);
    };
    tally tallies[count] = {}; // without braces, GCC on aarch64 picks the wrong target
    AFEC_EACH_VECTOR(v)
    tallies[v] =
        tally_of(input(0, v),
                 input_or_zero(1, v),
                 row.leaf ? hn::LoadU(d, row.leaf + i + v * lanes) : input_or_zero(2, v));
    for (std::size_t e = row.leaf ? 2 : 3; e < degree; ++e) {
        AFEC_EACH_VECTOR(v)
        add(tallies[v], input(e, v), corrections);
    }

    // 2. Hand out the replies.
    verdict verdicts[count] = {};
    AFEC_EACH_VECTOR(v)
    verdicts[v] = verdict_of(tallies[v], corrections);
    for (std::size_t e = 0; e < degree; ++e, replies += count * lanes) {
        std::int8_t* const written = edges[e].to + i;
        AFEC_EACH_VECTOR(v)
        {
            std::int8_t* const to = written + v * lanes;
            const llrs posterior = hn::Load(d, to);
            const llrs old = hn::Load(d, replies + v * lanes);
            const llrs reply = reply_to(hn::SaturatedSub(posterior, old), verdicts[v]);
            const llrs updated = hn::SaturatedAdd(posterior, reply - old);
            hn::Store(updated, d, to);
            hn::Store(updated - (posterior - old), d, replies + v * lanes);
        }
    }
}

// For a layer that covers a column again, after the edge that wrote `merged`:
//
//     merged += what `again` wrote - what it read
void merge(const column& merged, const edge& again, std::uint32_t shift, std::uint32_t z)
{
    const std::uint32_t offset = offset_of({ again.to, shift }, merged.rotation, z);
    for (std::uint32_t i = 0; i < z; i += lanes) {
        const std::uint32_t at = wrapped(i + offset, z);
        const llrs change =
            read(again.to, at, z) - read(again.from, at + again.offset, z);
        hn::Store(
            hn::SaturatedAdd(hn::Load(d, merged.llrs + i), change), d, merged.llrs + i);
    }
    wrap(merged.llrs, z);
}

void update_layers(decoder_state& state, const correction_table& table)
{
    const std::uint32_t z = state.lifting;
    const sizes corrections = hn::LoadDup128(du, table.data());
    column* const columns = state.columns.data();
    std::int8_t* replies = state.replies;
    for (const layer row : state.layers) {
        bridge_gap(state, row);
        edge* const edges = aim_edges(state, row);
        // Two vectors at once, since each is one long chain of dependent steps.
        const std::size_t degree = row.inner.degree;
        std::uint32_t i = 0;
        for (; i + lanes < z; i += 2 * lanes, replies += 2 * lanes * degree)
            update_checks<2>(row, edges, i, z, replies, corrections);
        if (i < z) {
            update_checks<1>(row, edges, i, z, replies, corrections);
            replies += lanes * degree;
        }

        // Each column moves to the buffer just written, and leaves its own as the spare.
        edge* e = edges;
        for (const circulant c : row.inner) {
            column& bits = columns[c.column];
            wrap(e->to, z);
            if (bits.llrs == e->from)
                bits = { std::exchange(e->to, e->from), c.shift };
            else
                merge(bits, *e, c.shift, z);
            ++e;
        }
        reopen_gap(state, row);
    }
}

// A check fails if  min |posterior| <= (its parity is odd ? |leaf| : 0),  where a check
// with no leaf has an infinite one. So a bit that is still erased fails its checks.
std::size_t failing_checks(decoder_state& state, const layer& row)
{
    const std::uint32_t z = state.lifting;
    bridge_gap(state, row);
    const edge* const edges = aim_edges(state, row);
    std::size_t failing = 0;
    for (std::uint32_t i = 0; i < z; i += lanes) {
        llrs parity = row.leaf ? hn::LoadU(d, row.leaf + i) : hn::Zero(d);
        const sizes leaf = row.leaf ? size_of(parity) : hn::Set(du, 255);
        sizes least = hn::Set(du, 255);
        for (const edge* e = edges; e != edges + row.inner.degree; ++e) {
            const llrs posterior = read(e->from, i + e->offset, z);
            parity ^= posterior;
            least = hn::Min(least, size_of(posterior));
        }
        const sizes bound =
            hn::IfThenElseZero(hn::RebindMask(du, parity < hn::Zero(d)), leaf);
        const auto exists = hn::FirstN(du, std::min(z - i, lanes));
        failing += hn::CountTrue(du, hn::And(exists, hn::Min(least, bound) == least));
    }
    reopen_gap(state, row);
    return failing;
}

std::uint64_t total_size(const decoder_state& state)
{
    const hn::Repartition<std::uint64_t, decltype(d)> d64;
    const std::size_t whole = state.lifting - state.lifting % lanes;
    const auto in_tail = hn::FirstN(du, state.lifting % lanes);
    auto sums = hn::Zero(d64);
    for (const column& c : state.columns) {
        if (!c.llrs)
            continue;
        for (std::size_t i = 0; i < whole; i += lanes)
            sums += hn::SumsOf8(size_of(hn::Load(d, c.llrs + i)));
        sums += hn::SumsOf8(
            hn::IfThenElseZero(in_tail, size_of(hn::Load(d, c.llrs + whole))));
    }
    return hn::GetLane(hn::SumOfLanes(d64, sums));
}

} // namespace gr::afec::ldpc::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::ldpc {

correction_table corrections_for(int steps)
{
    correction_table table;
    // Indices are rounded up, so entry i serves 2 i - 1 and 2 i.
    for (int i = 0; i < 16; ++i)
        table[15 - i] = std::lround(steps * std::log1p(std::exp((0.5 - 2 * i) / steps)));
    return table;
}

HWY_EXPORT(update_layers);
HWY_EXPORT(failing_checks);
HWY_EXPORT(total_size);

void update_layers(decoder_state& state, const correction_table& corrections)
{
    AFEC_DISPATCH(update_layers)(state, corrections);
}

std::size_t failing_checks(decoder_state& state, const layer& row)
{
    return AFEC_DISPATCH(failing_checks)(state, row);
}

std::uint64_t total_size(const decoder_state& state)
{
    return AFEC_DISPATCH(total_size)(state);
}

} // namespace gr::afec::ldpc
#endif
