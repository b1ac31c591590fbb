// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/byte_map.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/block/byte_map.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::binary::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

//! A vector of 16-byte blocks that lie `stride` bytes apart.
template <class D>
HWY_INLINE hn::Vec<D> load_blocks(D d, const std::uint8_t* from, std::size_t stride)
{
    if constexpr (hn::MaxLanes(D()) == 16) {
        return hn::LoadU(d, from);
    } else {
        const hn::Half<D> half;
        return hn::Combine(
            d,
            load_blocks(half, from + stride * hn::Lanes(half) / 16, stride),
            load_blocks(half, from, stride));
    }
}

//! Stores in rising order, so that where blocks overlap the later one stays.
template <class D>
HWY_INLINE void store_blocks(hn::Vec<D> v, D d, std::uint8_t* to, std::size_t stride)
{
    if constexpr (hn::MaxLanes(D()) == 16) {
        hn::StoreU(v, d, to);
    } else {
        const hn::Half<D> half;
        store_blocks(hn::LowerHalf(half, v), half, to, stride);
        store_blocks(
            hn::UpperHalf(half, v), half, to + stride * hn::Lanes(half) / 16, stride);
    }
}

//! Transposes the 16 by 16 bytes at each block of the vectors.
template <class D>
HWY_INLINE void transpose(D d, hn::Vec<D> (&rows)[16])
{
#pragma GCC unroll 4
    for (int round = 0; round < 4; ++round) {
        hn::Vec<D> mixed[16];
#pragma GCC unroll 8
        for (int i = 0; i < 8; ++i) {
            mixed[2 * i] = hn::InterleaveLower(d, rows[i], rows[i + 8]);
            mixed[2 * i + 1] = hn::InterleaveUpper(d, rows[i], rows[i + 8]);
        }
#pragma GCC unroll 16
        for (int i = 0; i < 16; ++i)
            rows[i] = mixed[i];
    }
}

using lane_tag = hn::CappedTag<std::uint8_t, byte_map::batch>;
using vector = hn::Vec<lane_tag>;
constexpr std::size_t lanes = hn::MaxLanes(lane_tag()), blocks = lanes / 16;

#if HWY_TARGET == HWY_AVX3_DL
//! For each stride, the permutation that moves four groups to a 16-byte block each.
constexpr struct spread_tables {
    std::uint8_t of[17][64] = {}, inverse_of[17][64] = {};

    constexpr spread_tables()
    {
        for (int stride = 1; stride <= 16; ++stride) {
            for (int i = 0; i < 4 * stride; ++i) {
                inverse_of[stride][i] = i / stride * 16 + i % stride;
                of[stride][inverse_of[stride][i]] = i;
            }
        }
    }
} spreads;
#endif

//! Steps a pointer where GCC cannot see it. Otherwise it works out all 64 addresses of a
//! tile beforehand and keeps them on the stack, which halves the speed.
template <class Byte>
HWY_INLINE void step(Byte*& at, std::size_t stride)
{
    at += blocks * stride;
    asm("" : "+r"(at));
}

//! Loads 16 bytes of each of a vector's worth of groups, so that row i holds byte i.
HWY_INLINE void
load_tile(const std::uint8_t* from, std::size_t stride, vector (&rows)[16])
{
    const lane_tag d;
#if HWY_TARGET == HWY_AVX3_DL
    if (stride <= 16) { // one load reaches four groups
        const auto spread = hn::LoadU(d, spreads.of[stride]);
#pragma GCC unroll 16
        for (std::size_t i = 0; i < 16; ++i, step(from, stride))
            rows[i].raw = _mm512_permutexvar_epi8(spread.raw, hn::LoadU(d, from).raw);
        return transpose(d, rows);
    }
#endif
#pragma GCC unroll 16
    for (std::size_t i = 0; i < 16; ++i, step(from, stride))
        rows[i] = load_blocks(d, from, stride);
    transpose(d, rows);
}

HWY_INLINE void store_tile(vector (&rows)[16], std::uint8_t* to, std::size_t stride)
{
    const lane_tag d;
    transpose(d, rows);
#if HWY_TARGET == HWY_AVX3_DL
    if (stride <= 16) {
        const auto close_up = hn::LoadU(d, spreads.inverse_of[stride]);
#pragma GCC unroll 16
        for (std::size_t i = 0; i < 16; ++i, step(to, stride)) {
            const vector four{ _mm512_permutexvar_epi8(close_up.raw, rows[i].raw) };
            if (stride <= 8)
                hn::StoreU(hn::LowerHalf(four), hn::Half<lane_tag>(), to);
            else
                hn::StoreU(four, d, to);
        }
        return;
    }
#endif
#pragma GCC unroll 16
    for (std::size_t i = 0; i < 16; ++i, step(to, stride))
        store_blocks(rows[i], d, to, stride);
}

void split_nibbles(const std::uint8_t* in, std::size_t in_bytes, vector (*nibbles)[2])
{
    for (std::size_t tile = 0; tile < in_bytes; tile += 16) {
        vector rows[16];
        load_tile(in + tile, in_bytes, rows);
#pragma GCC unroll 16
        for (std::size_t i = 0; i < 16; ++i) {
            nibbles[tile + i][0] = hn::ShiftRight<4>(rows[i]);
            nibbles[tile + i][1] = rows[i] & hn::Set(lane_tag(), 15);
        }
    }
}

void sum_terms(const byte_map& map, const vector (*nibbles)[2], std::uint8_t* out)
{
    const lane_tag d;
    const auto* terms = map.terms.data();
    // The last tile spills into the next group's first, so it goes before it.
    for (std::size_t tile = map.first_term.size() - 1; tile > 0;) {
        tile -= 16;
        const auto* term = terms + map.first_term[tile];
        vector rows[16];
#pragma GCC unroll 16
        for (std::size_t i = 0; i < 16; ++i) {
            rows[i] = hn::Zero(d);
            for (const auto* end = terms + map.first_term[tile + i + 1]; term != end;
                 ++term) {
                const auto& halves = nibbles[term->source];
                rows[i] ^=
                    hn::TableLookupBytes(hn::LoadDup128(d, term->tables[0]), halves[0]) ^
                    hn::TableLookupBytes(hn::LoadDup128(d, term->tables[1]), halves[1]);
            }
        }
        store_tile(rows, out + tile, map.out_bytes);
    }
}

void apply_maps(const std::uint8_t* in,
                std::size_t groups,
                std::initializer_list<byte_map::use> uses)
{
    const std::size_t in_bytes = uses.begin()->map.in_bytes;
    vector nibbles[byte_map::max_group_bytes][2];
    for (std::size_t group = 0; group < groups; group += lanes) {
        split_nibbles(in + group * in_bytes, in_bytes, nibbles);
        for (const auto& [map, out] : uses)
            sum_terms(map, nibbles, out + group * map.out_bytes);
    }
}

} // namespace gr::afec::binary::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::binary {

HWY_EXPORT(apply_maps);

byte_map::byte_map(std::size_t in_bytes,
                   std::size_t out_bytes,
                   const std::function<bool(int, int)>& links)
    : in_bytes(in_bytes), out_bytes(out_bytes), first_term{ 0 }
{
    for (std::size_t byte = 0; byte < out_bytes; ++byte) {
        for (std::uint32_t source = 0; source < in_bytes; ++source) {
            term next{ {}, source };
            bool matters = false;
            for (int in_bit = 7; in_bit >= 0; --in_bit) {
                int image = 0;
                for (int bit = 0; bit < 8; ++bit)
                    image = image << 1 | links(8 * source + in_bit, 8 * byte + bit);
                auto& table = next.tables[in_bit / 4];
                const int value = 8 >> in_bit % 4;
                for (int lower = 0; lower < value; ++lower)
                    table[value | lower] = table[lower] ^ image;
                matters |= image != 0;
            }
            if (matters)
                terms.push_back(next);
        }
        first_term.push_back(terms.size());
    }
    first_term.resize((out_bytes + 15) / 16 * 16 + 1, terms.size());
}

void byte_map::apply(const std::uint8_t* in,
                     std::size_t groups,
                     std::initializer_list<use> uses)
{
    AFEC_DISPATCH(apply_maps)(in, groups, uses);
}

} // namespace gr::afec::binary
#endif
