// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

#include <gnuradio/afec/modulator.h>
#include <gnuradio/afec/noise.h>
#include <gnuradio/digital/constellation_soft_decoder_cf.h>

#include <cmath>
#include <random>
#include <stdexcept>

namespace bench {
namespace {

using namespace gr;

//! A frame's worth a call.
constexpr std::size_t n = 7680;

struct received {
    bytes sent;
    std::vector<gr_complex> symbols;
};

std::vector<received> through_noise(afec::modulator& m, float esn0)
{
    std::mt19937 random(1);
    std::vector<received> all;
    while (all.size() < input_count) {
        received r{ bytes(n * m.bits_per_symbol() / 8), std::vector<gr_complex>(n) };
        for (auto& byte : r.sent)
            byte = random();
        m.map(r.sent.data(), r.sent.size(), r.symbols.data());
        auto* parts = reinterpret_cast<float*>(r.symbols.data());
        afec::add_noise(parts, 2 * n, 0.5 / esn0, all.size(), parts);
        all.push_back(std::move(r));
    }
    return all;
}

//! The signs that a side leaves in `llr` must be the bits sent, but for the channel's few
//! errors.
void check(const side& timed, const std::vector<received>& in, const float* llr)
{
    for (std::size_t i = 0; i < in.size(); ++i) {
        timed.call(i);
        std::size_t wrong = 0;
        for (std::size_t bit = 0; bit < timed.bits; ++bit)
            wrong += (llr[bit] > 0) != (in[i].sent[bit / 8] >> (7 - bit % 8) & 1);
        if (wrong > timed.bits / 10)
            throw std::runtime_error(timed.name + " demapped " + std::to_string(wrong) +
                                     " of " + std::to_string(timed.bits) +
                                     " bits wrongly");
    }
}

void compare_demappers(const std::string& work, afec::modulator& m)
{
    const std::size_t bits = n * m.bits_per_symbol();
    const std::vector<float> esn0(n, std::pow(10, 0.5 + 0.3 * m.bits_per_symbol()));
    const auto in = through_noise(m, esn0[0]);
    std::vector<float> llr(bits);

    const auto constellation = digital::constellation_calcdist::make(
        m.points(), {}, 1, 1, digital::constellation::NO_NORMALIZATION);
    constellation->gen_soft_dec_lut(8, 0.03);
    const auto block = digital::constellation_soft_decoder_cf::make(constellation);

    const auto our_call = [&](auto i) {
        m.demap(in[i].symbols.data(), esn0.data(), n, llr.data());
        return nullptr;
    };
    const auto their_call = [&](auto i) {
        gr_vector_const_void_star from{ in[i].symbols.data() };
        gr_vector_void_star to{ llr.data() };
        block->work(bits, from, to);
        return nullptr;
    };
    const std::vector<bytes> no_bytes(input_count); // the output is floats, checked here
    const side ours{ "ours", bits, our_call, no_bytes };
    const side peer{ "constellation_soft_decoder", bits, their_call, no_bytes };
    check(ours, in, llr.data());
    check(peer, in, llr.data());
    compare(work, 10, ours, peer);
}

const suite rows([] {
    for (const auto& name : afec::modulations()) {
        afec::modulator m(name);
        if (const std::string work = "demap " + name; wanted(work))
            compare_demappers(work, m);
    }
});

} // namespace
} // namespace bench
