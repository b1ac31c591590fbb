// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/golay_siso.h"

#include "codes/block/bits.h"
#include "codes/block/golay_sections.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/block/golay_siso.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::binary::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// A codeword's cost is the sum of the sizes of the soft bits that it contradicts. Costs
// are bytes that saturate, which only caps the extrinsic LLR of a bit that is sure
// anyway.
constexpr int typical_size = 16, channel_limit = 100;

constexpr hn::ScalableTag<std::uint8_t> d;
constexpr hn::RebindToSigned<decltype(d)> di8;
using costs = hn::Vec<decltype(d)>;

// Costs stay in registers only if the loops over them are unrolled.
#define AFEC_UNROLL _Pragma("GCC unroll 16")

//! Takes the geometric mean as the typical size, from the floats' exponent fields: a few
//! huge or infinite values hardly move it, and integer sums are alike on every target.
void start_square(const float* llr, square_batch& batch, std::size_t at)
{
    const hn::CappedTag<float, 8> df;
    const hn::RebindToSigned<decltype(df)> d32;
    const hn::Rebind<std::int8_t, decltype(df)> d8;
    constexpr int dropped_bits = 16;
    auto logs = hn::Zero(d32), counts = hn::Zero(d32);
    for (int i = 0; i < golay_bits * golay_bits; i += hn::Lanes(df)) {
        const auto size = hn::Abs(hn::LoadU(df, llr + i));
        const auto usable = hn::RebindMask(d32,
                                           hn::And(size > hn::Set(df, 1 / largest_llr),
                                                   size < hn::Set(df, largest_llr)));
        logs += hn::IfThenElseZero(usable,
                                   hn::ShiftRight<dropped_bits>(hn::BitCast(d32, size)));
        counts -= hn::VecFromMask(d32, usable);
    }
    // Where all are infinite or erased, the infinite ones are the typical ones.
    float typical = 1, limit = typical_size;
    if (const int count = hn::GetLane(hn::SumOfLanes(d32, counts))) {
        const std::int32_t mean = hn::GetLane(hn::SumOfLanes(d32, logs)) / count
                                  << dropped_bits;
        std::memcpy(&typical, &mean, sizeof typical);
        limit = channel_limit;
    }

    const auto scale = hn::Set(df, typical_size / typical);
    for (int row = 0; row < golay_bits; ++row) {
        for (int column = 0; column < golay_bits; column += hn::Lanes(df)) {
            const auto value = hn::LoadU(df, llr + row * golay_bits + column);
            const auto size = hn::Abs(value);
            const auto scaled = hn::IfThenElseZero(
                size > hn::Zero(df),
                hn::Clamp(size * scale, hn::Set(df, 1), hn::Set(df, limit)));
            hn::StoreU(hn::DemoteTo(d8, hn::NearestInt(hn::CopySignToAbs(scaled, value))),
                       d8,
                       &batch.channel[row][at * golay_bits + column]);
        }
        std::fill_n(&batch.extrinsic[row][at * golay_bits], golay_bits, 0);
    }
}

//! The low half of an even pattern of 8 bits, from its high half and three more bits.
constexpr int low_half(int high, int three)
{
    return three << 1 | __builtin_parity(high ^ three);
}

//! The class of an even pattern, as golay_sections numbers them.
constexpr int class_of(int high, int low)
{
    return ((high << 4 | low) ^ (low & 1 ? 0xff : 0)) >> 2;
}

//! The costs of one section of a vector of words.
struct section {
    HWY_INLINE section() {} // on aarch64, GCC gives an implicit one the wrong target

    costs of_bit[8][2];
    costs of_half[2][16]; //!< each pattern of the first and of the last four bits
    costs of_class[64];   //!< the cheaper of a pattern and its inverse
    costs of_rest[64];    //!< the least that the other two sections add to each class
};

// of_half[h][p]  = sum over the 4 bits i of half h of  of_bit[i][bit i of p]
// of_class[c]    = min over c's two patterns of  of_half[0][high] + of_half[1][low]
HWY_INLINE void find_class_costs(section& s)
{
    for (int half = 0; half < 2; ++half) {
        const auto* const bit = s.of_bit + 4 * half;
        costs halves[16] = {};
        AFEC_UNROLL
        for (int p = 0; p < 16; ++p)
            halves[p] =
                hn::SaturatedAdd(hn::SaturatedAdd(bit[0][p >> 3], bit[1][p >> 2 & 1]),
                                 hn::SaturatedAdd(bit[2][p >> 1 & 1], bit[3][p & 1]));
        AFEC_UNROLL
        for (int p = 0; p < 16; ++p)
            s.of_half[half][p] = halves[p];
    }
    AFEC_UNROLL
    for (int high = 0; high < 8; ++high) {
        const costs own = s.of_half[0][high], inverse = s.of_half[0][high ^ 15];
        AFEC_UNROLL
        for (int three = 0; three < 8; ++three) {
            const int low = low_half(high, three);
            s.of_class[class_of(high, low)] =
                hn::Min(hn::SaturatedAdd(own, s.of_half[1][low]),
                        hn::SaturatedAdd(inverse, s.of_half[1][low ^ 15]));
        }
    }
}

// In each coset,  of_rest[a] = min over b of  next.of_class[b] + last.of_class[a ^ b]
HWY_INLINE void find_rest_costs(const golay_sections& code, int own, section (&all)[3])
{
    const int s1 = (own + 1) % 3, s2 = (own + 2) % 3;
    for (const auto& coset : code.cosets) {
        costs last[8] = {}, least[8] = {};
        AFEC_UNROLL
        for (int b = 0; b < 8; ++b)
            last[b] = all[s2].of_class[coset[s2][b]];
        AFEC_UNROLL
        for (int b = 0; b < 8; ++b) {
            const costs next = all[s1].of_class[coset[s1][b]];
            AFEC_UNROLL
            for (int a = 0; a < 8; ++a) {
                const costs sum = hn::SaturatedAdd(next, last[a ^ b]);
                least[a] = b == 0 ? sum : hn::Min(least[a], sum);
            }
        }
        AFEC_UNROLL
        for (int a = 0; a < 8; ++a)
            all[own].of_rest[coset[own][a]] = least[a];
    }
}

// best[i][x] = the least cost of a codeword in which bit i of the section is x
HWY_INLINE void find_best_costs(const section& s, costs (&best)[8][2])
{
    // 1. The least cost for each pattern of each half. Halves have the same parity.
    costs of_half[2][16] = {};
    AFEC_UNROLL
    for (int parity = 0; parity < 2; ++parity) {
        AFEC_UNROLL
        for (int i = 0; i < 8; ++i) {
            const int high = low_half(parity, i);
            AFEC_UNROLL
            for (int j = 0; j < 8; ++j) {
                const int low = low_half(parity, j);
                const costs cost = hn::SaturatedAdd(
                    hn::SaturatedAdd(s.of_half[0][high], s.of_half[1][low]),
                    s.of_rest[class_of(high, low)]);
                of_half[0][high] = j == 0 ? cost : hn::Min(of_half[0][high], cost);
                of_half[1][low] = i == 0 ? cost : hn::Min(of_half[1][low], cost);
            }
        }
    }
    // 2. The least for each pattern of each pair of bits, and so for each bit.
    AFEC_UNROLL
    for (int pair = 0; pair < 4; ++pair) {
        const int own = pair % 2 ? 1 : 4, other = 5 - own;
        costs of_pair[4] = {};
        AFEC_UNROLL
        for (int p = 0; p < 4; ++p) {
            const costs* const first = of_half[pair / 2] + p * own;
            of_pair[p] = hn::Min(hn::Min(first[0], first[other]),
                                 hn::Min(first[2 * other], first[3 * other]));
        }
        AFEC_UNROLL
        for (int x = 0; x < 2; ++x) {
            best[2 * pair][x] = hn::Min(of_pair[2 * x], of_pair[2 * x + 1]);
            best[2 * pair + 1][x] = hn::Min(of_pair[x], of_pair[2 + x]);
        }
    }
}

//! 7/16 of (a - b). Max-log estimates are too sure of themselves, and this measured best.
HWY_INLINE hn::Vec<decltype(di8)> damped_difference(costs a, costs b)
{
    const auto damped = [](costs size) HWY_ATTR {
        const costs half = hn::ShiftRight<1>(size);
        return half - hn::ShiftRight<3>(half);
    };
    return hn::BitCast(di8,
                       damped(hn::SaturatedSub(a, b)) - damped(hn::SaturatedSub(b, a)));
}

// posterior = best[0] - best[1],  and  extrinsic = posterior - input
void decode_columns(const golay_sections& code, square_batch& batch, std::size_t squares)
{
    section all[3];
    for (std::size_t left = 0; left < squares * golay_bits; left += hn::Lanes(d)) {
        for (int i = 0; i < golay_bits; ++i) {
            const int row = code.positions[i];
            const auto input =
                hn::SaturatedAdd(hn::Load(di8, &batch.channel[row][left]),
                                 hn::Load(di8, &batch.extrinsic[row][left]));
            const auto if_zero = hn::Max(input, hn::Zero(di8));
            all[i / 8].of_bit[i % 8][0] = hn::BitCast(d, if_zero);
            all[i / 8].of_bit[i % 8][1] = hn::BitCast(d, if_zero - input);
        }
        for (section& s : all)
            find_class_costs(s);
        for (int s = 0; s < 3; ++s) {
            costs best[8][2] = {};
            find_rest_costs(code, s, all);
            find_best_costs(all[s], best);
            for (int bit = 0; bit < 8; ++bit) {
                const int row = code.positions[8 * s + bit];
                const costs* const own = all[s].of_bit[bit];
                hn::Store(damped_difference(best[bit][0] - own[0], best[bit][1] - own[1]),
                          di8,
                          &batch.extrinsic[row][left]);
                hn::StoreMaskBits(
                    d, best[bit][0] > best[bit][1], &batch.decisions[row][left / 8]);
            }
        }
    }
}

} // namespace gr::afec::binary::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::binary {

AFEC_KERNEL(start_square);
HWY_EXPORT(decode_columns);

void decode_columns(square_batch& batch, std::size_t squares)
{
    static const golay_sections code;
    AFEC_DISPATCH(decode_columns)(code, batch, squares);
}

bit_square decisions_of(const square_batch& batch, std::size_t at)
{
    bit_square square;
    for (int row = 0; row < golay_bits; ++row)
        std::memcpy(&square[row], &batch.decisions[row][at * golay_bits / 8], 4);
    for (std::uint32_t& x : square) { // the first column goes from bit 0 to bit 23
        x = (x & 0x555555) << 1 | (x >> 1 & 0x555555);
        x = (x & 0x333333) << 2 | (x >> 2 & 0x333333);
        x = (x & 0x0f0f0f) << 4 | (x >> 4 & 0x0f0f0f);
        x = (x & 0xff) << 16 | (x & 0xff00) | x >> 16;
    }
    return square;
}

} // namespace gr::afec::binary
#endif
