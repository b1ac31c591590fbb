// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/layers.h"

#include <algorithm>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/ldpc/layers.cc"
#include <hwy/foreach_target.h>

#include "codes/ldpc/check_rules-inl.h"

// Vectors stay in registers only if the loops over them are unrolled.
#define AFEC_EACH_VECTOR(v)                                                              \
    _Pragma("GCC unroll 4") for (std::uint32_t v = 0; v < count; ++v)

HWY_BEFORE_NAMESPACE();
namespace gr::afec::ldpc::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr std::uint32_t lanes = hn::MaxLanes(d);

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
    constexpr std::uint32_t count = wrapped_vectors;
    llrs start[count] = {};
    AFEC_EACH_VECTOR(v)
    start[v] = hn::Load(d, buffer + v * lanes);
    AFEC_EACH_VECTOR(v)
    hn::StoreU(start[v], d, buffer + z + v * lanes);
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

//! Copies the posteriors of a bundle's bits into the layer's columns. The bundle's spare
//! bit, which fills up its shorter checks, is a sure zero.
HWY_NOINLINE void gather(decoder_state& state, const layer& row)
{
    std::int8_t* const all = state.columns[0].llrs;
    const std::uint32_t* place = row.scattered->places.data();
    const std::size_t checks = row.scattered->checks;
    all[row.scattered->spare_place] = INT8_MAX;
    for (const circulant c : row.inner) {
        std::int8_t* const to = state.columns[c.column].llrs;
#pragma GCC unroll 8
        for (std::size_t i = 0; i < checks; ++i)
            to[i] = all[*place++];
    }
}

HWY_NOINLINE void scatter(decoder_state& state, const layer& row)
{
    std::int8_t* const all = state.columns[0].llrs;
    const std::uint32_t* place = row.scattered->places.data();
    const std::size_t checks = row.scattered->checks;
    for (const circulant c : row.inner) {
        const std::int8_t* const from = state.columns[c.column].llrs;
#pragma GCC unroll 8
        for (std::size_t i = 0; i < checks; ++i)
            all[*place++] = from[i];
    }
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

// Updates `count` vectors of a layer's checks, from check i on. For each bit of a check,
//
//     input     = posterior - old reply
//     reply     = the rule's answer to the other bits' inputs
//     posterior = input + reply
//
// If the posterior saturates, the reply that is kept is only the part that went into it,
// so that nothing is later taken out that was not put in.
//
// The input can saturate too, when the old reply opposes a saturated posterior. The part
// cut off is then lost, which wears the channel's LLR down a little in each iteration.
// The `lossless` form avoids that for three more operations:
//
//     posterior += reply - old reply
template <class Checks, bool lossless, std::uint32_t count>
HWY_INLINE void update_checks(const layer& row,
                              const edge* edges,
                              std::uint32_t i,
                              std::uint32_t z,
                              const std::int8_t* old_replies,
                              std::int8_t* replies,
                              sizes corrections)
{
    const std::size_t degree = row.inner.degree;
    const auto slot = [](std::size_t e, std::uint32_t v) {
        return (e * count + v) * lanes;
    };

    // Calls take(v, input) for each vector of edge e, and saves what step 2 needs.
    const auto read_edge = [&](std::size_t e, auto take) HWY_ATTR {
        const std::int8_t* const from = edges[e].from + wrapped(i + edges[e].offset, z);
        std::int8_t* const to = edges[e].to + i;
        AFEC_EACH_VECTOR(v)
        {
            const llrs posterior = hn::LoadU(d, from + v * lanes);
            if constexpr (lossless)
                hn::Store(posterior, d, to + v * lanes);
            const llrs input =
                hn::SaturatedSub(posterior, hn::Load(d, old_replies + slot(e, v)));
            if constexpr (!lossless)
                hn::Store(input, d, replies + slot(e, v));
            take(v, input);
        }
    };

    // 1. Take in the inputs, the leaf's first. Sure zeros make up for any that a short
    //    check lacks. Without the braces, GCC on aarch64 picks the wrong target.
    Checks checks[count] = {};
    llrs first[count][Checks::first_inputs] = {};
    std::size_t e = 0;
#pragma GCC unroll 3
    for (std::size_t k = 0; k < Checks::first_inputs; ++k) {
        if (k == 0 && row.leaf) {
            AFEC_EACH_VECTOR(v)
            first[v][k] = hn::LoadU(d, row.leaf + i + v * lanes);
        } else if (e < degree) {
            read_edge(e++, [&](auto v, llrs input) HWY_ATTR { first[v][k] = input; });
        } else {
            AFEC_EACH_VECTOR(v)
            first[v][k] = hn::Set(d, INT8_MAX);
        }
    }
    AFEC_EACH_VECTOR(v)
    checks[v].start(first[v]);
    for (; e < degree; ++e)
        read_edge(
            e, [&](auto v, llrs input) HWY_ATTR { checks[v].add(input, corrections); });

    // 2. Hand out the replies.
    AFEC_EACH_VECTOR(v)
    checks[v].finish(corrections);
    for (e = 0; e < degree; ++e) {
        std::int8_t* const to = edges[e].to + i;
        AFEC_EACH_VECTOR(v)
        {
            if constexpr (lossless) {
                const llrs posterior = hn::Load(d, to + v * lanes);
                const llrs old = hn::Load(d, old_replies + slot(e, v));
                const llrs reply = checks[v].reply_to(hn::SaturatedSub(posterior, old));
                const llrs updated = hn::SaturatedAdd(posterior, reply - old);
                hn::Store(updated, d, to + v * lanes);
                hn::Store(updated - (posterior - old), d, replies + slot(e, v));
            } else {
                const llrs input = hn::Load(d, replies + slot(e, v));
                const llrs updated = hn::SaturatedAdd(input, checks[v].reply_to(input));
                hn::Store(updated, d, to + v * lanes);
                hn::Store(updated - input, d, replies + slot(e, v));
            }
        }
    }
}

//! Updates a layer's checks from check i on, `count` vectors at once while that many are
//! left. One alone would be a long chain of dependent steps.
template <class Checks, bool lossless, std::uint32_t count = Checks::vectors_at_once>
HWY_INLINE void
update_checks_from(std::uint32_t i, const layer row, const decoder_state& state)
{
    static_assert(count <= wrapped_vectors);
    const std::uint32_t z = state.lifting;
    const edge* const edges = state.edges.data();
    const std::int8_t* const zeros = state.zeros;
    const sizes corrections = hn::LoadDup128(du, state.corrections.data());
    for (; i + (count - 1) * lanes < z; i += count * lanes) {
        std::int8_t* const replies = row.replies + i * row.inner.degree;
        update_checks<Checks, lossless, count>(
            row, edges, i, z, row.has_replied ? replies : zeros, replies, corrections);
    }
    if constexpr (count > 1)
        update_checks_from<Checks, lossless, count - 1>(i, row, state);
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

void update_layer(decoder_state& state, layer& row, check_rule rule)
{
    const std::uint32_t z = state.lifting;
    bridge_gap(state, row);
    if (row.scattered)
        gather(state, row);
    edge* e = aim_edges(state, row);
    // Only a leaf that is wrong goes on opposing the posteriors to the end. The rare harm
    // that other layers do to min-sum is made good by sum-product.
    if (rule == check_rule::sum_product)
        update_checks_from<sum_product_checks, true>(0, row, state);
    else if (row.leaf)
        update_checks_from<min_sum_checks, true>(0, row, state);
    else
        update_checks_from<min_sum_checks, false>(0, row, state);
    row.has_replied = true;

    // Each column moves to the buffer just written, and leaves its own as the spare.
    column* const columns = state.columns.data();
    for (const circulant c : row.inner) {
        column& bits = columns[c.column];
        wrap(e->to, z);
        if (bits.llrs == e->from)
            bits = { std::exchange(e->to, e->from), c.shift };
        else
            merge(bits, *e, c.shift, z);
        ++e;
    }
    if (row.scattered)
        scatter(state, row);
    reopen_gap(state, row);
}

// A check fails if  min |posterior| <= (its parity is odd ? |leaf| : 0),  where a check
// with no leaf has an infinite one. So a bit that is still erased fails its checks.
std::size_t failing_checks(decoder_state& state, const layer& row, bool stop_at_first)
{
    constexpr std::uint32_t count = wrapped_vectors;
    const std::uint32_t z = state.lifting;
    const std::uint32_t checks = row.scattered ? row.scattered->checks : z;
    bridge_gap(state, row);
    if (row.scattered)
        gather(state, row);
    const edge* const edges = aim_edges(state, row);
    std::size_t failing = 0;
    for (std::uint32_t i = 0; i < checks && !(failing && stop_at_first);
         i += count * lanes) {
        llrs parity[count] = {};
        sizes leaf[count] = {}, least[count] = {};
        AFEC_EACH_VECTOR(v)
        {
            parity[v] = row.leaf ? hn::LoadU(d, row.leaf + i + v * lanes) : hn::Zero(d);
            leaf[v] = row.leaf ? size_of(parity[v]) : hn::Set(du, 255);
            least[v] = hn::Set(du, 255);
        }
        for (const edge* e = edges; e != edges + row.inner.degree; ++e) {
            const std::int8_t* const from = e->from + wrapped(i + e->offset, z);
            AFEC_EACH_VECTOR(v)
            {
                const llrs posterior = hn::LoadU(d, from + v * lanes);
                parity[v] ^= posterior;
                least[v] = hn::Min(least[v], size_of(posterior));
            }
        }
        AFEC_EACH_VECTOR(v)
        {
            const auto is_odd = hn::RebindMask(du, parity[v] < hn::Zero(d));
            const sizes bound = hn::IfThenElseZero(is_odd, leaf[v]);
            const std::uint32_t left = checks - std::min(i + v * lanes, checks);
            failing += hn::CountTrue(du,
                                     hn::And(hn::FirstN(du, std::min(left, lanes)),
                                             hn::Min(least[v], bound) == least[v]));
        }
    }
    reopen_gap(state, row);
    return failing;
}

std::uint64_t total_size(const decoder_state& state, std::size_t count)
{
    const hn::Repartition<std::uint64_t, decltype(d)> d64;
    const std::size_t whole = count - count % lanes;
    const auto in_tail = hn::FirstN(du, count % lanes);
    auto sums = hn::Zero(d64);
    for (std::size_t at = 0; at < state.own_columns; ++at) {
        const column& c = state.columns[at];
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

AFEC_KERNEL(update_layer);
AFEC_KERNEL(failing_checks);
AFEC_KERNEL(total_size);

} // namespace gr::afec::ldpc
#endif
