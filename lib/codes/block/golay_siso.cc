// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/golay_siso.h"

#include "codes/block/bits.h"
#include "codes/block/golay_sections.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/block/golay_siso.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::binary::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr int side = soft_square::size;

// A word's correlation, 24 times the largest input, fits in 16 bits.
constexpr int typical_size = 64, channel_limit = 640, extrinsic_limit = 720;

//! Max-log estimates are too sure of themselves. 0.45, in units of 2^-15, measured best.
constexpr std::int16_t extrinsic_damping = 0.45 * 32768;

using lane_tag = hn::CappedTag<std::int16_t, soft_square::stride>;
using vector = hn::Vec<lane_tag>;

//! Takes the geometric mean as the typical size, from the floats' exponent fields: a few
//! huge or infinite values hardly move it, and integer sums are alike on every target.
void quantise(const float* llr, soft_square& square)
{
    const hn::CappedTag<float, 8> d;
    const hn::RebindToSigned<decltype(d)> di;
    const hn::Rebind<std::int16_t, decltype(d)> d16;
    constexpr int dropped_bits = 16;
    auto logs = hn::Zero(di), counts = hn::Zero(di);
    for (int i = 0; i < side * side; i += hn::Lanes(d)) {
        const auto size = hn::Abs(hn::LoadU(d, llr + i));
        const auto usable = hn::RebindMask(
            di,
            hn::And(size > hn::Set(d, 1 / largest_llr), size < hn::Set(d, largest_llr)));
        logs += hn::IfThenElseZero(usable,
                                   hn::ShiftRight<dropped_bits>(hn::BitCast(di, size)));
        counts -= hn::VecFromMask(di, usable);
    }
    float typical = 1;
    if (const int count = hn::GetLane(hn::SumOfLanes(di, counts))) {
        const std::int32_t mean = hn::GetLane(hn::SumOfLanes(di, logs)) / count
                                  << dropped_bits;
        std::memcpy(&typical, &mean, sizeof typical);
    }

    const auto scale = hn::Set(d, typical_size / typical);
    for (int row = 0; row < side; ++row) {
        for (int column = 0; column < side; column += hn::Lanes(d)) {
            const auto value = hn::LoadU(d, llr + row * side + column);
            const auto size = hn::Abs(value);
            const auto scaled = hn::IfThenElseZero(
                size > hn::Zero(d),
                hn::Clamp(size * scale, hn::Set(d, 1), hn::Set(d, channel_limit)));
            hn::Store(
                hn::DemoteTo(d16, hn::ConvertTo(di, hn::CopySignToAbs(scaled, value))),
                d16,
                &square.at[row][column]);
        }
    }
}

void transpose(const soft_square& in, soft_square& out)
{
    const hn::Full128<std::int16_t> d;
    for (int top = 0; top < side; top += 8) {
        for (int left = 0; left < side; left += 8) {
            hn::Vec<decltype(d)> rows[8], mixed[8];
            for (int i = 0; i < 8; ++i)
                rows[i] = hn::Load(d, &in.at[top + i][left]);
            for (int round = 0; round < 3; ++round) {
                for (int i = 0; i < 4; ++i) {
                    mixed[2 * i] = hn::InterleaveLower(d, rows[i], rows[i + 4]);
                    mixed[2 * i + 1] = hn::InterleaveUpper(d, rows[i], rows[i + 4]);
                }
                for (int i = 0; i < 8; ++i)
                    rows[i] = mixed[i];
            }
            for (int i = 0; i < 8; ++i)
                hn::Store(rows[i], d, &out.at[left + i][top]);
        }
    }
}

inline std::uint32_t mirrored(std::uint32_t x)
{
    x = (x & 0x55555555) << 1 | (x >> 1 & 0x55555555);
    x = (x & 0x33333333) << 2 | (x >> 2 & 0x33333333);
    return __builtin_bswap32((x & 0x0f0f0f0f) << 4 | (x >> 4 & 0x0f0f0f0f));
}

constexpr int parity(int x) { return __builtin_parity(x); }

//! The correlation of a section's 8 soft bits with the pattern of each class.
HWY_INLINE void correlate(const vector* bits, vector (&classes)[64])
{
    vector heads[8], tails[8];
#pragma GCC unroll 8
    for (int i = 0; i < 8; ++i) {
        const auto sign = [&](int bit, int set)
                              HWY_ATTR { return set ? bits[bit] : hn::Neg(bits[bit]); };
        heads[i] = sign(0, i & 4) + sign(1, i & 2) + sign(2, i & 1);
        tails[i] = sign(3, i & 4) + sign(4, i & 2) + sign(5, i & 1) - bits[7];
    }
#pragma GCC unroll 64
    for (int c = 0; c < 64; ++c) {
        const auto sum = heads[c / 8] + tails[c % 8];
        classes[c] = parity(c) ? sum + bits[6] : sum - bits[6];
    }
}

//! From the best score of 8 patterns, the best for each value of their three bits.
HWY_INLINE void split_three(const vector (&scores)[8], vector (*best)[2])
{
#pragma GCC unroll 8
    for (int i = 0; i < 8; ++i) {
        for (int bit = 0; bit < 3; ++bit) {
            auto& so_far = best[bit][i >> (2 - bit) & 1];
            so_far = hn::Max(so_far, scores[i]);
        }
    }
}

//! For each class of section `s`, the most that the other two can add to a codeword.
HWY_INLINE void best_partners(const golay_sections& code,
                              int s,
                              const vector (&classes)[3][64],
                              vector (&rest)[64])
{
    const int s1 = (s + 1) % 3, s2 = (s + 2) % 3;
    for (const auto& coset : code.cosets) {
        vector next[8], last[8];
#pragma GCC unroll 8
        for (int i = 0; i < 8; ++i) {
            next[i] = hn::Abs(classes[s1][coset[s1][i]]);
            last[i] = hn::Abs(classes[s2][coset[s2][i]]);
        }
#pragma GCC unroll 8
        for (int a = 0; a < 8; ++a) {
            auto most = next[0] + last[a];
#pragma GCC unroll 8
            for (int b = 1; b < 8; ++b)
                most = hn::Max(most, next[b] + last[a ^ b]);
            rest[coset[s][a]] = most;
        }
    }
}

//! For each bit of a section and each value, the best correlation of a whole codeword.
HWY_INLINE void
best_codewords(const vector (&own)[64], const vector (&rest)[64], vector (&best)[8][2])
{
    const auto lowest = hn::Set(lane_tag(), INT16_MIN);
    vector heads[8], tails[8];
#pragma GCC unroll 8
    for (int i = 0; i < 8; ++i)
        heads[i] = tails[i] = best[i][0] = best[i][1] = lowest;
    vector ends[4] = { lowest, lowest, lowest, lowest };
#pragma GCC unroll 64
    for (int c = 0; c < 64; ++c) {
        const auto offer = [&](int first_six, int last_two, vector score) HWY_ATTR {
            heads[first_six / 8] = hn::Max(heads[first_six / 8], score);
            tails[first_six % 8] = hn::Max(tails[first_six % 8], score);
            ends[last_two] = hn::Max(ends[last_two], score);
        };
        offer(c, 2 * parity(c), rest[c] + own[c]);
        offer(c ^ 63, 2 * parity(c) ^ 3, rest[c] - own[c]);
    }
    split_three(heads, best);
    split_three(tails, best + 3);
    for (int value = 0; value < 2; ++value) {
        best[6][value] = hn::Max(ends[2 * value], ends[2 * value + 1]);
        best[7][value] = hn::Max(ends[value], ends[2 + value]);
    }
}

void decode_columns(const golay_sections& code,
                    const soft_square& channel,
                    const soft_square& prior,
                    soft_square& extrinsic,
                    bit_square& decisions)
{
    const lane_tag d;
    const auto damping = hn::Set(d, extrinsic_damping);
    const auto limit = hn::Set(d, extrinsic_limit);
    decisions = {};
    for (int left = 0; left < side; left += hn::Lanes(d)) {
        vector bits[side], classes[3][64];
        for (int i = 0; i < side; ++i)
            bits[i] = hn::Load(d, &channel.at[code.positions[i]][left]) +
                      hn::Load(d, &prior.at[code.positions[i]][left]);
        for (int s = 0; s < 3; ++s)
            correlate(bits + 8 * s, classes[s]);
        for (int s = 0; s < 3; ++s) {
            vector rest[64], best[8][2];
            best_partners(code, s, classes, rest);
            best_codewords(classes[s], rest, best);
            for (int bit = 0; bit < 8; ++bit) {
                const int row = code.positions[8 * s + bit];
                const auto posterior = hn::ShiftRight<1>(best[bit][1] - best[bit][0]);
                const auto added =
                    hn::MulFixedPoint15(posterior - bits[8 * s + bit], damping);
                hn::Store(
                    hn::Clamp(added, hn::Neg(limit), limit), d, &extrinsic.at[row][left]);
                std::uint64_t ones = 0;
                hn::StoreMaskBits(
                    d, posterior > hn::Zero(d), reinterpret_cast<std::uint8_t*>(&ones));
                decisions[row] |= ones << left;
            }
        }
    }
    for (auto& row : decisions)
        row = mirrored(row) >> (32 - side);
}

} // namespace gr::afec::binary::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::binary {

HWY_EXPORT(quantise);
HWY_EXPORT(transpose);
HWY_EXPORT(decode_columns);

void quantise(const float* llr, soft_square& square)
{
    AFEC_DISPATCH(quantise)(llr, square);
}

void transpose(const soft_square& in, soft_square& out)
{
    AFEC_DISPATCH(transpose)(in, out);
}

void decode_columns(const soft_square& channel,
                    const soft_square& prior,
                    soft_square& extrinsic,
                    bit_square& decisions)
{
    static const golay_sections code;
    AFEC_DISPATCH(decode_columns)(code, channel, prior, extrinsic, decisions);
}

} // namespace gr::afec::binary
#endif
