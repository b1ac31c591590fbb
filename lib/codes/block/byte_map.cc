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

void apply_map(const byte_map& map,
               const std::uint8_t* in,
               std::size_t groups,
               std::uint8_t* out)
{
    const hn::CappedTag<std::uint8_t, byte_map::batch> d;
    using vector = hn::Vec<decltype(d)>;
    const std::size_t blocks = hn::Lanes(d) / 16;
    const std::size_t in_bytes = map.in_bytes, out_bytes = map.out_bytes;
    const auto* terms = map.terms.data();
    const auto* first_term = map.first_term.data();
    vector nibbles[2 * byte_map::max_group_bytes], rows[16];

    for (std::size_t group = 0; group < groups; group += hn::Lanes(d)) {
        for (std::size_t tile = 0; tile < in_bytes; tile += 16) {
#pragma GCC unroll 16
            for (std::size_t i = 0; i < 16; ++i)
                rows[i] =
                    load_blocks(d, in + (group + i * blocks) * in_bytes + tile, in_bytes);
            transpose(d, rows);
#pragma GCC unroll 16
            for (std::size_t i = 0; i < 16; ++i) {
                nibbles[2 * (tile + i)] = hn::ShiftRight<4>(rows[i]);
                nibbles[2 * (tile + i) + 1] = rows[i] & hn::Set(d, 15);
            }
        }
        // The last tile spills into the next group's first, so it goes before it.
        for (std::size_t tile = map.first_term.size() - 1; tile > 0;) {
            tile -= 16;
            const auto* term = terms + first_term[tile];
#pragma GCC unroll 16
            for (std::size_t i = 0; i < 16; ++i) {
                rows[i] = hn::Zero(d);
                for (const auto* end = terms + first_term[tile + i + 1]; term != end;
                     ++term)
                    rows[i] ^= hn::TableLookupBytes(hn::LoadDup128(d, term->table.data()),
                                                    nibbles[term->nibble]);
            }
            transpose(d, rows);
#pragma GCC unroll 16
            for (std::size_t i = 0; i < 16; ++i)
                store_blocks(
                    rows[i], d, out + (group + i * blocks) * out_bytes + tile, out_bytes);
        }
    }
}

} // namespace gr::afec::binary::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::binary {

HWY_EXPORT(apply_map);

byte_map::byte_map(std::size_t in_bytes,
                   std::size_t out_bytes,
                   const std::function<bool(int, int)>& links)
    : in_bytes(in_bytes), out_bytes(out_bytes), first_term{ 0 }
{
    for (std::size_t byte = 0; byte < out_bytes; ++byte) {
        for (std::uint32_t nibble = 0; nibble < 2 * in_bytes; ++nibble) {
            term next{ {}, nibble };
            for (int power = 0; power < 4; ++power) {
                int image = 0;
                for (int bit = 0; bit < 8; ++bit)
                    image = image << 1 | links(4 * nibble + 3 - power, 8 * byte + bit);
                for (int low = 0; low < 1 << power; ++low)
                    next.table[1 << power | low] = next.table[low] ^ image;
            }
            if (next.table != decltype(next.table){})
                terms.push_back(next);
        }
        first_term.push_back(terms.size());
    }
    first_term.resize((out_bytes + 15) / 16 * 16 + 1, terms.size());
}

void byte_map::apply(const std::uint8_t* in, std::size_t groups, std::uint8_t* out) const
{
    AFEC_DISPATCH(apply_map)(*this, in, groups, out);
}

} // namespace gr::afec::binary
#endif
