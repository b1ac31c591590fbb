// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/turbo/ccsds_codec.h"

#include "codes/packing.h"
#include "codes/turbo/ccsds_trellis.h"
#include "codes/turbo/quantise.h"
#include "codes/word_cutter.h"

#include <algorithm>

namespace gr::afec::turbo::ccsds {
namespace {

//! An output of encoder a (0) or b (1).
struct source {
    unsigned encoder, output;
};

//! The bits sent in two steps, or in one if all steps are alike.
std::vector<source> sources_for(unsigned inverse_rate)
{
    switch (inverse_rate) {
    case 2:
        return { { 0, 0 }, { 0, 1 }, { 0, 0 }, { 1, 1 } };
    case 3:
        return { { 0, 0 }, { 0, 1 }, { 1, 1 } };
    case 4:
        return { { 0, 0 }, { 0, 2 }, { 0, 3 }, { 1, 1 } };
    default:
        return { { 0, 0 }, { 0, 1 }, { 0, 2 }, { 0, 3 }, { 1, 1 }, { 1, 3 } };
    }
}

//! The message bit that encoder b reads at step `s`, by the standard's formula.
std::size_t permuted(std::size_t s, std::size_t k)
{
    constexpr std::size_t primes[] = { 31, 37, 43, 47 };
    const std::size_t k2 = k / 8, m = s % 2, i = s / (2 * k2), j = s / 2 - i * k2;
    const std::size_t t = (19 * i + 1) % 4, c = (primes[t] * j + 21 * m) % k2;
    return 2 * (t + 4 * c + 1) - m - 1;
}

word_shape shape_for(std::size_t k, unsigned inverse_rate)
{
    auto shape = word_shape::systematic((k + memory) * inverse_rate, k);
    for (auto& place : shape.places)
        place *= inverse_rate;
    return shape;
}

class ccsds_codec final : public blockwise_codec
{
public:
    ccsds_codec(code_info info,
                std::size_t k,
                unsigned inverse_rate,
                const decoder_settings& settings)
        : blockwise_codec(std::move(info), shape_for(k, inverse_rate)),
          d_settings(settings),
          d_k(k),
          d_steps(k + memory),
          d_rows((d_steps + windows - 1) / windows),
          d_inverse_rate(inverse_rate),
          d_sources(sources_for(inverse_rate)),
          d_quantised(shape().n + 32),
          d_work(state_count * d_rows * windows),
          d_word(shape().n)
    {
        for (std::size_t step = 0; step < d_rows * windows; ++step)
            d_cells.push_back(step % d_rows * windows + step / d_rows);
        for (std::size_t step = 0; step < k; ++step) {
            d_read_by_b.push_back(permuted(step, k));
            d_cells_in_a.push_back(d_cells[d_read_by_b.back()]);
        }
        for (unsigned shift_register = 0; shift_register < 2 * state_count;
             ++shift_register) {
            for (unsigned i = 0; i < outputs; ++i)
                d_output_bits[i][shift_register] = output_bit(i, shift_register);
        }
        // The steps that fill the last windows are sure zeros, and hold the state at
        // zero.
        for (constituent& decoder : d_decoders) {
            decoder.posterior = decoder.extrinsic = plane(d_cells.size());
            for (plane& llrs : decoder.llrs) {
                llrs = decoder.posterior;
                for (std::size_t step = d_steps; step < d_cells.size(); ++step)
                    llrs[d_cells[step]] = -max_channel_llr;
            }
        }
    }

private:
    //! Calls `visit(place in the word, its source, its step)` for each bit sent.
    template <class F>
    void for_each_sent(F visit) const
    {
        const std::size_t period = d_sources.size(), steps = period / d_inverse_rate;
        for (std::size_t i = 0; i < period; ++i) {
            const source from = d_sources[i];
            for (std::size_t at = i, step = i / d_inverse_rate, end = d_steps; step < end;
                 at += period, step += steps)
                visit(at, from, step);
        }
    }

    void encode_word(const std::uint8_t* bits, std::uint8_t* word) override
    {
        d_registers.resize(2 * d_steps);
        std::uint8_t* const registers[] = { &d_registers[0], &d_registers[d_steps] };
        unsigned a = 0, b = 0;
        for (std::size_t step = 0; step < d_steps; ++step) {
            // In the tail the feedback is cancelled, so zeros enter.
            a = step < d_k ? register_for(a >> 1, bits[step]) : a >> 1;
            b = step < d_k ? register_for(b >> 1, bits[d_read_by_b[step]]) : b >> 1;
            registers[0][step] = a;
            registers[1][step] = b;
        }
        for_each_sent([&](auto at, source from, auto step) {
            word[at] = d_output_bits[from.output][registers[from.encoder][step]];
        });
    }

    //! One pass of each decoder. Returns the least size of a posterior in a's pass and
    //! b's, or 0 or less if they disagree about a bit.
    int iterate()
    {
        auto& [a, b] = d_decoders;
        const std::uint16_t *const in_a = d_cells_in_a.data(), *const in_b =
                                                                   d_cells.data();
        for (std::size_t i = 0; i < d_k; ++i)
            a.llrs[0][in_a[i]] = d_systematic[i] + b.extrinsic[in_b[i]];
        run_pass(a, d_work.data());
        for (std::size_t i = 0; i < d_k; ++i)
            b.llrs[0][in_b[i]] = d_systematic[i] + a.extrinsic[in_a[i]];
        run_pass(b, d_work.data());

        int least = INT16_MAX;
        for (std::size_t i = 0; i < d_k && least > 0; ++i) {
            const int of_a = a.posterior[in_a[i]], of_b = b.posterior[in_b[i]];
            least =
                std::min(least, std::max(std::min(of_a, of_b), -std::max(of_a, of_b)));
        }
        return least;
    }

    decode_counts decode_word(const float* llr, std::uint8_t* bits) override
    {
        quantise(llr, shape().n, d_quantised.data());
        for_each_sent([&](auto at, source from, auto step) {
            d_decoders[from.encoder].llrs[from.output][d_cells[step]] = d_quantised[at];
        });
        d_systematic.resize(d_k);
        for (std::size_t i = 0; i < d_k; ++i)
            d_systematic[i] = d_quantised[d_read_by_b[i] * d_inverse_rate];
        for (constituent& decoder : d_decoders)
            start_block(decoder);

        int least = 0;
        for (unsigned done = 0; done < d_settings.iterations; ++done) {
            least = iterate();
            if (d_settings.early_stop && least >= typical_llr)
                break;
        }
        for (std::size_t i = 0; i < d_k; ++i)
            bits[d_read_by_b[i]] = d_decoders[1].posterior[d_cells[i]] > 0;
        encode_word(bits, d_word.data());
        return { overruled_bits(llr, d_word.data(), d_word.size()), least <= 0 };
    }

    const decoder_settings d_settings;
    const std::size_t d_k, d_steps, d_rows, d_inverse_rate;
    const std::vector<source> d_sources;
    std::uint8_t d_output_bits[outputs][2 * state_count];
    std::vector<std::uint16_t> d_cells; //!< each step's place in a plane
    // By step of encoder b: its message bit, that bit's cell for a, and the channel's
    // LLR.
    std::vector<std::uint16_t> d_read_by_b, d_cells_in_a;
    std::vector<std::int16_t> d_systematic;

    constituent d_decoders[2];
    std::vector<std::int16_t> d_quantised, d_work;
    std::vector<std::uint8_t> d_registers, d_word;
};

} // namespace

codec::sptr make_codec(code_info info,
                       std::size_t k,
                       unsigned inverse_rate,
                       const decoder_settings& settings)
{
    return std::make_shared<ccsds_codec>(std::move(info), k, inverse_rate, settings);
}

} // namespace gr::afec::turbo::ccsds
