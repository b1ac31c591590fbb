// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/pack_path.h"

#include <algorithm>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/convolutional/pack_path.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::convolutional::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Three bytes = path[0] << 18 | path[1] << 12 | path[2] << 6 | path[3], twice at a time.
// Returns how many of `n` bytes it wrote.
std::size_t pack_sixes(const std::uint16_t* path, std::size_t n, std::uint8_t* message)
{
    const hn::Full128<std::uint16_t> d16;
    const hn::Full128<std::uint32_t> d32;
    const hn::Full128<std::uint64_t> d64;
    const hn::Full128<std::uint8_t> d8;
    HWY_ALIGN constexpr std::uint8_t highest_first[16] = { 2, 1, 0, 10, 9, 8 };
    const auto order = hn::Load(d8, highest_first);
    std::size_t done = 0;
    for (; done + 16 <= n; done += 6, path += 8) {
        const auto ones = hn::BitCast(d32, hn::LoadU(d16, path));
        const auto joined = hn::ShiftLeft<6>(ones) | hn::ShiftRight<16>(ones);
        const auto twos = hn::BitCast(d64, joined & hn::Set(d32, 0xfff));
        const auto fours = hn::ShiftLeft<12>(twos) | hn::ShiftRight<32>(twos);
        hn::StoreU(hn::TableLookupBytes(fours, order), d8, message + done);
    }
    return done;
}

} // namespace gr::afec::convolutional::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::convolutional {

HWY_EXPORT(pack_sixes);

void pack_path(const std::uint16_t* path,
               int memory,
               std::size_t n,
               std::uint8_t* message)
{
    // The commonest code is the fastest, and so the one that would notice this work.
    const std::size_t done =
        memory == 6 ? AFEC_DISPATCH(pack_sixes)(path, n, message) : 0;
    path += 8 * done / memory;

    // With a part of a byte, this many positions fit in 64 bits.
    constexpr std::size_t positions = pack_path_overread;
    std::uint64_t bits = 0;
    for (std::size_t bit = 8 * done; bit < 8 * n; bit += positions * memory) {
        std::uint64_t next = 0;
        for (std::size_t i = 0; i < positions; ++i)
            next = next << memory | *path++;
        bits = bits << positions * memory | next;
        const std::uint64_t bytes =
            __builtin_bswap64(bits << (64 - positions * memory - bit % 8));
        if (bit / 8 + 8 <= n)
            std::memcpy(message + bit / 8, &bytes, 8);
        else
            std::memcpy(message + bit / 8, &bytes, n - bit / 8);
    }
}

} // namespace gr::afec::convolutional
#endif
