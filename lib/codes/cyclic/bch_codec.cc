// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/cyclic/bch_codec.h"

#include "codes/packing.h"
#include "codes/word_cutter.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

namespace gr::afec::cyclic {
namespace {

constexpr std::size_t max_doubted = 4;

class bch_codec final : public blockwise_codec
{
public:
    bch_codec(code_info info, const bch_design& design, std::size_t n)
        : blockwise_codec(std::move(info),
                          word_shape::systematic(n, n - design.parity_bits())),
          d_code(design, n),
          d_sizes(n),
          d_received(n),
          d_trial(n),
          d_best(n)
    {
        d_doubted.reserve(n);
    }

private:
    void encode_word(const std::uint8_t* bits, std::uint8_t* word) override
    {
        std::copy_n(bits, d_code.k(), word);
        d_code.add_parity(word);
    }

    //! Lists the weakest bits, but only those under half the mean size. So hard decisions
    //! have none, and a word of them with too many errors is still reported.
    void find_doubted()
    {
        double sum = 0, finite = 0;
        for (const float size : d_sizes) {
            sum += std::isfinite(size) ? size : 0;
            finite += std::isfinite(size);
        }
        d_doubted.clear();
        for (std::size_t i = 0; i < d_sizes.size(); ++i) {
            if (d_sizes[i] == 0 || 2 * finite * d_sizes[i] < sum)
                d_doubted.push_back(i);
        }
        const std::size_t count = std::min(d_doubted.size(), max_doubted);
        std::partial_sort(d_doubted.begin(),
                          d_doubted.begin() + count,
                          d_doubted.end(),
                          [&](auto a, auto b) {
                              return std::pair(d_sizes[a], a) < std::pair(d_sizes[b], b);
                          });
        d_doubted.resize(count);
    }

    //! Repairs the word with each choice of the doubted bits, and keeps the likeliest.
    bool chase()
    {
        find_doubted();
        bool found = false;
        double least = 0;
        for (unsigned flips = 0; flips < 1u << d_doubted.size(); ++flips) {
            d_trial = d_received;
            for (std::size_t i = 0; i < d_doubted.size(); ++i)
                d_trial[d_doubted[i]] ^= flips >> i & 1;
            if (!d_code.repair(d_trial.data()))
                continue;
            // So near a codeword, every choice of the doubted bits would lead to it.
            const std::size_t changed = std::inner_product(d_trial.begin(),
                                                           d_trial.end(),
                                                           d_received.begin(),
                                                           0,
                                                           std::plus{},
                                                           std::bit_xor{});
            const bool is_only = 2 * int(changed + d_doubted.size()) < info().distance;
            double cost = 0;
            for (std::size_t i = 0; i < d_trial.size(); ++i)
                cost += d_trial[i] != d_received[i] ? d_sizes[i] : 0;
            if (!found || cost < least) {
                least = cost;
                d_best.swap(d_trial);
            }
            found = true;
            if (cost == 0 || is_only)
                break;
        }
        return found;
    }

    decode_counts decode_word(const float* llr, std::uint8_t* bits) override
    {
        const std::size_t n = d_sizes.size();
        for (std::size_t i = 0; i < n; ++i) {
            d_received[i] = llr[i] > 0;
            d_sizes[i] = std::max(0.0f, std::abs(llr[i])); // NaN gives 0
        }
        const std::size_t erased = std::count(d_sizes.begin(), d_sizes.end(), 0);
        const bool found = erased <= n - d_code.k() && chase();
        const auto& word = found ? d_best : d_received;
        std::copy_n(word.data(), d_code.k(), bits);
        return { overruled_bits(llr, word.data(), n), !found };
    }

    bch_code d_code;
    std::vector<float> d_sizes;
    std::vector<std::uint8_t> d_received, d_trial, d_best;
    std::vector<std::size_t> d_doubted;
};

} // namespace

codec::sptr make_bch_codec(std::string name, const bch_design& design, std::size_t n)
{
    code_info info;
    info.name = std::move(name);
    info.distance = design.roots + 1;
    return std::make_shared<bch_codec>(std::move(info), design, n);
}

} // namespace gr::afec::cyclic
