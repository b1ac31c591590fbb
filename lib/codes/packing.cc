// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/packing.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/packing.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

//! Packs bit `place` of 8 * `n` items into `n` bytes.
template <int place, class Item>
void pack(const Item* items, std::size_t n, std::uint8_t* bytes)
{
    const hn::ScalableTag<std::uint8_t> d;
    constexpr std::size_t step = hn::MaxLanes(d) / 8;
    const auto* const from = reinterpret_cast<const std::uint8_t*>(items);
    // A mask has the first lane in its lowest bit, so each eight lanes are reversed.
    const auto mirror = (hn::Iota(d, 0) & hn::Set(d, 15)) ^ hn::Set(d, 7);
    std::size_t i = 0;
    for (; i + step <= n; i += step) {
        const auto mirrored = hn::TableLookupBytes(hn::LoadU(d, from + 8 * i), mirror);
        std::uint8_t packed[8];
        hn::StoreMaskBits(d, hn::TestBit(mirrored, hn::Set(d, 1 << place)), packed);
        std::memcpy(bytes + i, packed, step);
    }
    for (; i < n; ++i)
        bytes[i] = packed_byte(from + 8 * i, place);
}

constexpr auto& pack_lowest = pack<0, std::uint8_t>;
constexpr auto& pack_signs = pack<7, std::int8_t>;

//! Gives each of the first bytes of `eight` to eight lanes.
HWY_INLINE auto spread(std::uint64_t eight)
{
    const hn::ScalableTag<std::uint8_t> d;
    return hn::TableLookupBytes(
        hn::BitCast(d, hn::Set(hn::ScalableTag<std::uint64_t>(), eight)),
        hn::ShiftRight<3>(hn::Iota(d, 0)));
}

//! The bit of its byte that each of those lanes stands for.
HWY_INLINE auto places()
{
    return hn::BitCast(hn::ScalableTag<std::uint8_t>(),
                       hn::Set(hn::ScalableTag<std::uint64_t>(), 0x0102040810204080));
}

void unpack_bits(const std::uint8_t* bytes, std::size_t count, std::uint8_t* bits)
{
    const hn::ScalableTag<std::uint8_t> d;
    std::size_t i = 0;
    for (std::uint64_t eight; i + 8 <= count / 8; i += hn::Lanes(d) / 8) {
        std::memcpy(&eight, bytes + i, 8);
        hn::StoreU(hn::Min(spread(eight) & places(), hn::Set(d, 1)), d, bits + 8 * i);
    }
    for (; i < count / 8; ++i) {
        const std::uint64_t eight =
            bytes[i] * std::uint64_t{ 0x8040201008040201 } >> 7 & 0x0101010101010101;
        std::memcpy(bits + 8 * i, &eight, 8);
    }
    for (i *= 8; i < count; ++i)
        bits[i] = bytes[i / 8] >> (7 - i % 8) & 1;
}

// The number of i with  (bit i of bytes ? -values[i] : values[i]) * one > 0
template <int one>
std::size_t
count_against(const std::int8_t* values, std::size_t count, const std::uint8_t* bytes)
{
    const hn::ScalableTag<std::int8_t> d;
    std::size_t found = 0, i = 0;
    for (; i + hn::Lanes(d) <= count; i += hn::Lanes(d)) {
        std::uint64_t eight = 0;
        std::memcpy(&eight, bytes + i / 8, hn::MaxLanes(d) / 8);
        const auto is_set = hn::RebindMask(d, hn::TestBit(spread(eight), places()));
        const auto x = hn::LoadU(d, values + i);
        const auto against = hn::IfThenElse(is_set, hn::Neg(x), x);
        found +=
            hn::CountTrue(d, one > 0 ? against > hn::Zero(d) : against < hn::Zero(d));
    }
    for (; i < count; ++i)
        found += (bytes[i / 8] & 0x80 >> i % 8 ? -values[i] : values[i]) * one > 0;
    return found;
}

std::size_t contradicted(const std::int8_t* values,
                         int one,
                         std::size_t count,
                         const std::uint8_t* bytes)
{
    return (one > 0 ? count_against<1> : count_against<-1>)(values, count, bytes);
}

} // namespace gr::afec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec {

HWY_EXPORT(pack_lowest);
AFEC_KERNEL(pack_signs);
AFEC_KERNEL(unpack_bits);
AFEC_KERNEL(contradicted);

void pack_bits(const std::uint8_t* bits, std::size_t count, std::uint8_t* bytes)
{
    const std::size_t n = count / 8;
    AFEC_DISPATCH(pack_lowest)(bits, n, bytes);
    if (const std::size_t rest = count % 8) {
        std::uint8_t last[8] = {};
        std::copy_n(bits + count - rest, rest, last);
        bytes[n] = packed_byte(last);
    }
}

std::uint8_t*
pack_bits(const std::uint8_t* bits, std::size_t count, std::vector<std::uint8_t>& bytes)
{
    bytes.resize(bytes_for(count));
    pack_bits(bits, count, bytes.data());
    return bytes.data();
}

std::size_t overruled_bits(const float* llr, const std::uint8_t* bits, std::size_t count)
{
    std::size_t found = 0;
    for (std::size_t i = 0; i < count; ++i)
        found += llr[i] * (1 - 2 * bits[i]) > 0;
    return found;
}

} // namespace gr::afec
#endif
