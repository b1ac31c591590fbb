// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/packing.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/packing.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// These take whole vectors of bits only, and return how many bytes that was.

std::size_t pack_vectors(const std::uint8_t* bits, std::size_t n, std::uint8_t* bytes)
{
    const hn::ScalableTag<std::uint8_t> d;
    constexpr std::size_t step = hn::MaxLanes(d) / 8;
    // A mask has the first lane in its lowest bit, so each eight lanes are reversed.
    const auto mirror = (hn::Iota(d, 0) & hn::Set(d, 15)) ^ hn::Set(d, 7);
    std::size_t i = 0;
    for (; i + step <= n; i += step) {
        const auto mirrored = hn::TableLookupBytes(hn::LoadU(d, bits + 8 * i), mirror);
        std::uint8_t packed[8];
        hn::StoreMaskBits(d, hn::TestBit(mirrored, hn::Set(d, 1)), packed);
        std::memcpy(bytes + i, packed, step);
    }
    return i;
}

std::size_t unpack_vectors(const std::uint8_t* bytes, std::size_t n, std::uint8_t* bits)
{
    const hn::ScalableTag<std::uint8_t> d;
    const hn::ScalableTag<std::uint64_t> d64;
    const auto places = hn::BitCast(d, hn::Set(d64, 0x0102040810204080));
    const auto own_byte = hn::ShiftRight<3>(hn::Iota(d, 0));
    std::size_t i = 0;
    for (; i + 8 <= n; i += hn::Lanes(d) / 8) {
        std::uint64_t eight;
        std::memcpy(&eight, bytes + i, 8);
        const auto spread =
            hn::TableLookupBytes(hn::BitCast(d, hn::Set(d64, eight)), own_byte);
        hn::StoreU(hn::Min(spread & places, hn::Set(d, 1)), d, bits + 8 * i);
    }
    return i;
}

} // namespace gr::afec::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec {

HWY_EXPORT(pack_vectors);
HWY_EXPORT(unpack_vectors);

void pack_bits(const std::uint8_t* bits, std::size_t count, std::uint8_t* bytes)
{
    const std::size_t n = count / 8;
    for (std::size_t i = AFEC_DISPATCH(pack_vectors)(bits, n, bytes); i < n; ++i)
        bytes[i] = packed_byte(bits + 8 * i);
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

void unpack_bits(const std::uint8_t* bytes, std::size_t count, std::uint8_t* bits)
{
    const std::size_t n = count / 8;
    for (std::size_t i = AFEC_DISPATCH(unpack_vectors)(bytes, n, bits); i < n; ++i) {
        const std::uint64_t eight =
            bytes[i] * std::uint64_t{ 0x8040201008040201 } >> 7 & 0x0101010101010101;
        std::memcpy(bits + 8 * i, &eight, 8);
    }
    for (std::size_t i = count / 8 * 8; i < count; ++i)
        bits[i] = bytes[i / 8] >> (7 - i % 8) & 1;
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
