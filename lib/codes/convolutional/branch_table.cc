// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/branch_table.h"

#include <numeric>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/convolutional/branch_table.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::convolutional::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// For the soft values s0 and s1 of each pair, of which a punctured one is 0:
//
//     by_bits[b] = unit / 2 * ((b & 1 ? s0 : -s0) + (b & 2 ? s1 : -s1))
void tabulate(const std::int8_t* values,
              const std::vector<pair_places>& period,
              int unit,
              std::size_t pairs,
              pair_metrics* branch_metrics)
{
    const hn::ScalableTag<std::int16_t> d;
    const hn::Repartition<std::int8_t, decltype(d)> d8;
    // A value stands at the top of its lane, and MulHigh drops 16 bits.
    const auto half = hn::Set(d, unit / 2 << 8);
    const auto weights = [&](int bit) HWY_ATTR {
        const auto is_sent = hn::TestBit(hn::Iota(d, 0), hn::Set(d, 1 << bit));
        return hn::IfThenElse(is_sent, half, hn::Neg(half));
    };
    const auto first = weights(0), second = weights(1);

    const pair_places *const begin = period.data(), *const last = &period.back();
    const pair_places* places = begin;
    for (std::size_t pair = 0; pair < pairs; pair += pair_places::pairs) {
        const auto near = hn::LoadDup128(d8, values);
        values += places->values;
        auto* const lanes = reinterpret_cast<std::int16_t*>(branch_metrics + pair);
        for (std::size_t lane = 0; lane < 4 * pair_places::pairs; lane += hn::Lanes(d)) {
            const auto pick = [&](int output) HWY_ATTR {
                const auto order = hn::LoadU(d8, places->of_output[output] + 2 * lane);
                return hn::BitCast(d, hn::TableLookupBytesOr0(near, order));
            };
            hn::StoreU(hn::MulHigh(pick(0), first) + hn::MulHigh(pick(1), second),
                       d,
                       lanes + lane);
        }
        places = places == last ? begin : places + 1;
    }
}

} // namespace gr::afec::convolutional::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::convolutional {

HWY_EXPORT(tabulate);

branch_table::branch_table(const definition& code, std::size_t steps, int unit)
    : d_pairs(pairs_of(code.outputs())),
      d_unit(unit),
      d_metrics(make_aligned<pair_metrics>(steps * d_pairs))
{
    constexpr std::int8_t nowhere = -128;
    d_places.resize(std::lcm(code.period() * d_pairs, pair_places::pairs) /
                    pair_places::pairs);
    for (std::size_t pair = 0; pair < d_places.size() * pair_places::pairs; ++pair) {
        pair_places& places = d_places[pair / pair_places::pairs];
        const unsigned sent =
            code.sent[pair / d_pairs % code.period()] >> pair % d_pairs * 2;
        for (int output = 0; output < 2; ++output) {
            const std::int8_t place = sent >> output & 1 ? places.values++ : nowhere;
            auto* const bytes = places.of_output[output] +
                                pair % pair_places::pairs * sizeof(pair_metrics);
            for (std::size_t byte = 0; byte < sizeof(pair_metrics); ++byte)
                bytes[byte] = byte % 2 ? place : nowhere;
        }
    }
}

void branch_table::fill(const std::int8_t* values, std::size_t steps)
{
    AFEC_DISPATCH(tabulate)(values, d_places, d_unit, steps * d_pairs, d_metrics.get());
}

} // namespace gr::afec::convolutional
#endif
