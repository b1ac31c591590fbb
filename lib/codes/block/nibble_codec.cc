// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/nibble_codec.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/block/nibble_codec.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::binary::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

//! Decodes `n` message bytes, a multiple of 32.
decode_counts decode_nibbles(const nibble_codec::tables& tables,
                             const std::uint8_t* coded,
                             std::size_t n,
                             std::uint8_t* message)
{
    const hn::CappedTag<std::uint8_t, 64> d;
    const hn::RepartitionToWide<decltype(d)> pairs;
    const hn::Half<decltype(d)> half;
    const auto high = hn::LoadDup128(d, tables.high), low = hn::LoadDup128(d, tables.low),
               cures = hn::LoadDup128(d, tables.cure), nibble = hn::Set(d, 15);
    std::uint64_t corrected = 0, uncorrectable = 0;
    for (std::size_t i = 0; i < n; i += hn::Lanes(half)) {
        const auto words = hn::LoadU(d, coded + 2 * i);
        const auto read = hn::TableLookupBytes(high, hn::ShiftRight<4>(words)) ^
                          hn::TableLookupBytes(low, words & nibble);
        const auto cure = hn::TableLookupBytes(cures, read & nibble);
        corrected +=
            hn::CountTrue(d, hn::TestBit(cure, hn::Set(d, nibble_codec::corrected_flag)));
        uncorrectable += hn::CountTrue(
            d, hn::TestBit(cure, hn::Set(d, nibble_codec::uncorrectable_flag)));
        const auto both = hn::BitCast(pairs, hn::AndNot(nibble, read ^ cure));
        hn::StoreU(
            hn::TruncateTo(half, both | hn::ShiftRight<12>(both)), half, message + i);
    }
    return { corrected, uncorrectable };
}

} // namespace gr::afec::binary::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::binary {

HWY_EXPORT(decode_nibbles);

nibble_codec::nibble_codec(code_info info, const linear_code& code)
    : word_codec(std::move(info), code, {})
{
    for (int i = 0; i < 16; ++i) {
        d_tables.high[i] = code.message_of(i << 4) << 4 | code.syndrome(i << 4);
        d_tables.low[i] = code.message_of(i) << 4 | code.syndrome(i);
        const auto repair = code.decode(code.syndrome_table()[i]);
        d_tables.cure[i] = code.message_of(repair.error) << 4 |
                           (repair.error ? corrected_flag : 0) |
                           (repair.uncorrectable ? uncorrectable_flag : 0);
    }
}

decode_counts
nibble_codec::do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message)
{
    const std::size_t bulk = n / 32 * 32;
    auto counts = AFEC_DISPATCH(decode_nibbles)(d_tables, coded, bulk, message);
    return counts += word_codec::do_decode(coded + 2 * bulk, n - bulk, message + bulk);
}

} // namespace gr::afec::binary
#endif
