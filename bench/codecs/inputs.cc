// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

#include <gnuradio/afec/codec.h>

#include <algorithm>
#include <cmath>
#include <random>

namespace bench {
namespace {

using gr::afec::codec;

inputs inputs_for(codec& c, std::size_t n, double esn0_db = 6.79)
{
    return { n,
             c.encoded_length(n),
             [&](auto* in, auto* out) { c.encode(in, n, out); },
             esn0_db };
}

} // namespace

inputs::inputs(std::size_t n,
               std::size_t coded_bytes,
               const std::function<void(std::uint8_t*, std::uint8_t*)>& encode,
               double esn0_db)
{
    std::mt19937 random(1);
    const float esn0 = std::pow(10.0, esn0_db / 10);
    std::normal_distribution<float> noise(0, std::sqrt(0.5f / esn0));
    for (std::size_t i = 0; i < input_count; ++i) {
        auto& message = messages.emplace_back(n);
        std::generate(message.begin(), message.end(), std::ref(random));
        auto& sent = coded.emplace_back(coded_bytes);
        encode(message.data(), sent.data());

        auto& llr = llrs.emplace_back(8 * coded_bytes);
        auto& received = hard.emplace_back(coded_bytes);
        for (std::size_t bit = 0; bit < llr.size(); ++bit) {
            const int place = 0x80 >> bit % 8;
            llr[bit] = 4 * esn0 * ((sent[bit / 8] & place ? 1 : -1) + noise(random));
            received[bit / 8] |= llr[bit] > 0 ? place : 0;
        }
    }
}

side our_encoder(const std::string& code, std::size_t n)
{
    const auto c = codec::make(code);
    const inputs in = inputs_for(*c, n);
    return { code,
             8 * n,
             [=, in = in.messages, out = bytes(c->encoded_length(n))](auto i) mutable {
                 c->encode(in[i].data(), n, out.data());
                 return out.data();
             },
             in.coded };
}

side our_hard_decoder(const std::string& code, std::size_t n)
{
    const auto c = codec::make(code);
    const inputs in = inputs_for(*c, n);
    return { code,
             8 * n,
             [=, in = in.hard, out = bytes(n)](auto i) mutable {
                 c->decode(in[i].data(), n, out.data());
                 return out.data();
             },
             in.messages,
             decoded_ber };
}

side our_soft_decoder(const std::string& code, std::size_t n, double esn0_db)
{
    const auto c = codec::make(code);
    const inputs in = inputs_for(*c, n, esn0_db);
    return { code,
             8 * n,
             [=, in = in.llrs, out = bytes(n)](auto i) mutable {
                 c->decode_soft(in[i].data(), n, out.data());
                 return out.data();
             },
             in.messages,
             decoded_ber };
}

} // namespace bench
