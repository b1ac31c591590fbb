// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/repetition.h"

#include "codes/block/bits.h"
#include "codes/soft_bits.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codes/block/repetition.cc"
#include <hwy/foreach_target.h>

#include "codes/simd.h"
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::afec::binary::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

//! Votes on copies of `n` bytes, as far as whole vectors reach, and returns
//! the number of bits outvoted.
template <int Copies, class D>
HWY_INLINE std::uint64_t
vote_span(D d, const std::uint8_t* coded, std::size_t n, std::uint8_t* message)
{
    const hn::Repartition<std::uint64_t, D> d64;
    auto outvoted = hn::Zero(d64);
    for (std::size_t i = 0; i + hn::Lanes(d) <= n; i += hn::Lanes(d)) {
        const auto a = hn::LoadU(d, coded + i), b = hn::LoadU(d, coded + n + i),
                   c = hn::LoadU(d, coded + 2 * n + i);
        auto winner = (a & b) | (c & (a | b));
        const auto split = (a ^ b) | (a ^ c);
        auto losers = hn::PopulationCount(split);
        if constexpr (Copies == 5) {
            const auto x = hn::LoadU(d, coded + 3 * n + i),
                       y = hn::LoadU(d, coded + 4 * n + i);
            // The last two overturn a split vote only together, which leaves two losers.
            const auto overturned = split & (x ^ winner) & (y ^ winner);
            winner ^= overturned;
            losers += hn::PopulationCount(x ^ winner) +
                      hn::PopulationCount((y ^ winner) | overturned);
        }
        hn::StoreU(winner, d, message + i);
        outvoted += hn::SumsOf8(losers);
    }
    return hn::GetLane(hn::SumOfLanes(d64, outvoted));
}

template <int Copies>
std::uint64_t vote_all(const std::uint8_t* coded, std::size_t n, std::uint8_t* message)
{
    const hn::ScalableTag<std::uint8_t> d;
    constexpr std::size_t lanes = hn::MaxLanes(d);
    auto outvoted = vote_span<Copies>(d, coded, n, message);
    if (const std::size_t rest = n % lanes) {
        std::uint8_t ends[Copies * lanes] = {}, winners[lanes];
        for (int copy = 0; copy < Copies; ++copy)
            std::copy_n(coded + (copy + 1) * n - rest, rest, ends + copy * lanes);
        outvoted += vote_span<Copies>(d, ends, lanes, winners);
        std::copy_n(winners, rest, message + n - rest);
    }
    return outvoted;
}

std::uint64_t
vote(const std::uint8_t* coded, int copies, std::size_t n, std::uint8_t* message)
{
    return copies == 3 ? vote_all<3>(coded, n, message) : vote_all<5>(coded, n, message);
}

//! Adds up `count` LLRs, a multiple of 8, over copies that lie `stride` apart.
void add_copies(
    const float* llr, int copies, std::size_t stride, std::size_t count, float* sums)
{
    const hn::CappedTag<float, 8> d;
    const auto limit = hn::Set(d, largest_llr);
    for (std::size_t i = 0; i < count; i += hn::Lanes(d)) {
        auto sum = hn::Zero(d);
        for (int copy = 0; copy < copies; ++copy) {
            const auto value = hn::LoadU(d, llr + copy * stride + i);
            sum += hn::IfThenElseZero(value == value,
                                      hn::Clamp(value, hn::Neg(limit), limit));
        }
        hn::StoreU(sum, d, sums + i);
    }
}

} // namespace gr::afec::binary::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::afec::binary {

HWY_EXPORT(vote);
HWY_EXPORT(add_copies);

namespace {

class repetition final : public codec
{
public:
    repetition(std::string name, int copies)
        : codec({ std::move(name),
                  "",
                  1.0 / copies,
                  copies,
                  true,
                  "",
                  std::size_t(copies),
                  1 }),
          d_copies(copies)
    {
    }

private:
    std::size_t do_encoded_length(std::size_t n) const override { return d_copies * n; }

    void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) override
    {
        for (int copy = 0; copy < d_copies; ++copy)
            std::copy_n(message, n, coded + copy * n);
    }

    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override
    {
        if (d_copies > 1)
            return { AFEC_DISPATCH(vote)(coded, d_copies, n, message), 0 };
        std::copy_n(coded, n, message);
        return {};
    }

    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override
    {
        decode_counts counts;
        if (d_copies == 1) {
            harden(llr, n, message);
            return counts;
        }
        constexpr std::size_t chunk = 128;
        float sums[8 * chunk];
        std::uint8_t signs[chunk];
        for (std::size_t start = 0; start < n; start += chunk) {
            const std::size_t bytes = std::min(chunk, n - start);
            AFEC_DISPATCH(add_copies)(llr + 8 * start, d_copies, 8 * n, 8 * bytes, sums);
            harden(sums, bytes, message + start);
            for (int copy = 0; copy < d_copies; ++copy) {
                harden(llr + 8 * (copy * n + start), bytes, signs);
                counts.corrected += bit_distance(signs, message + start, bytes);
            }
        }
        return counts;
    }

    std::size_t do_encoded_bits(std::size_t n_bits) const override
    {
        return d_copies * n_bits;
    }

    void do_encode_bits(const std::uint8_t* bits,
                        std::size_t n_bits,
                        std::uint8_t* coded) override
    {
        for (int copy = 0; copy < d_copies; ++copy)
            std::transform(bits, bits + n_bits, coded + copy * n_bits, [](auto bit) {
                return bit & 1;
            });
    }

    decode_counts
    do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits) override
    {
        const std::size_t stride = 8 * ceil_div(n_bits, 8);
        d_in_bytes.assign(d_copies * stride, 0);
        for (int copy = 0; copy < d_copies; ++copy)
            std::copy_n(llr + copy * n_bits, n_bits, &d_in_bytes[copy * stride]);
        return codec::do_decode_bits(d_in_bytes.data(), n_bits, bits);
    }

    const int d_copies;
    std::vector<float> d_in_bytes; //!< LLRs, with each copy filled up to whole bytes
};

} // namespace

codec::sptr make_repetition(std::string name, int copies)
{
    return std::make_shared<repetition>(std::move(name), copies);
}

} // namespace gr::afec::binary
#endif
