// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/tailless.h"

#include "codes/bit_codec.h"
#include "codes/convolutional/frame_codec.h"
#include "codes/packing.h"

#include <algorithm>
#include <cmath>

namespace gr::afec::convolutional {
namespace {

class truncated_codec final : public bit_codec
{
public:
    truncated_codec(code_info info, const definition& code)
        : bit_codec(std::move(info)), d_frames({}, code)
    {
    }

private:
    std::size_t do_encoded_bits(std::size_t n_bits) const override
    {
        return d_frames.code().coded_bits(n_bits);
    }

    void do_encode_bits(const std::uint8_t* bits,
                        std::size_t n_bits,
                        std::uint8_t* coded) override
    {
        d_with_tail.resize(d_frames.encoded_bits(n_bits));
        d_frames.encode_bits(bits, n_bits, d_with_tail.data());
        std::copy_n(d_with_tail.data(), do_encoded_bits(n_bits), coded);
    }

    decode_counts
    do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits) override
    {
        d_llrs.assign(llr, llr + do_encoded_bits(n_bits));
        d_llrs.resize(d_frames.encoded_bits(n_bits));
        return d_frames.decode_bits(d_llrs.data(), n_bits, bits);
    }

    frame_codec d_frames;
    std::vector<std::uint8_t> d_with_tail;
    std::vector<float> d_llrs;
};

//! The same polynomials, with no inversion and no puncturing.
definition mother_of(const definition& code)
{
    return { code.memory, code.polynomials, 0, { (1u << code.outputs()) - 1 } };
}

//! Runs the Viterbi decoder round the frame, with a run-in before it and a run-out after.
//! If the path does not close on itself, it tries each starting state in turn.
class tail_biting_codec final : public bit_codec
{
public:
    tail_biting_codec(code_info info, const definition& code)
        : bit_codec(std::move(info)),
          d_code(code),
          d_mother({}, mother_of(code), code.rate()),
          d_run_in(std::lround(8 * code.memory / (1 - std::max(code.rate(), 0.5))))
    {
    }

private:
    // Past the first the search takes too long. Past the second it gains nothing.
    static constexpr std::size_t max_searched_memory = 8, max_searched_bits = 128;

    std::size_t do_encoded_bits(std::size_t n_bits) const override
    {
        return d_code.coded_bits(n_bits);
    }

    //! Calls `visit(place in the mother's word, whether inverted)` for each bit sent.
    template <class F>
    void for_each_sent(std::size_t steps, F visit) const
    {
        const int outputs = d_code.outputs();
        for (std::size_t step = 0, phase = 0; step < steps; ++step) {
            for (int i = 0; i < outputs; ++i) {
                if (d_code.sent[phase] >> i & 1)
                    visit(step * outputs + i, d_code.inverted >> i & 1);
            }
            phase = phase + 1 == d_code.period() ? 0 : phase + 1;
        }
    }

    //! Fills d_word. The code is linear, so the tail is just added to the start.
    void encode_mother(const std::uint8_t* bits, std::size_t n_bits)
    {
        const std::size_t length = n_bits * d_code.outputs();
        d_word.resize(d_mother.encoded_bits(n_bits));
        d_mother.encode_bits(bits, n_bits, d_word.data());
        for (std::size_t i = d_word.size(); i-- > length;)
            d_word[i - length] ^= d_word[i];
    }

    void do_encode_bits(const std::uint8_t* bits,
                        std::size_t n_bits,
                        std::uint8_t* coded) override
    {
        encode_mother(bits, n_bits);
        for_each_sent(n_bits,
                      [&](auto at, auto inverted) { *coded++ = d_word[at] ^ inverted; });
    }

    decode_counts
    do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits) override
    {
        d_lap.assign(n_bits * d_code.outputs(), 0);
        for_each_sent(n_bits, [&](auto at, auto inverted) {
            d_lap[at] = inverted ? -*llr++ : *llr++;
        });
        const std::size_t state_bits = std::min<std::size_t>(d_code.memory, n_bits);
        if (!go_round(n_bits, bits) && state_bits <= max_searched_memory &&
            n_bits <= max_searched_bits)
            try_every_state(state_bits, n_bits, bits);
        encode_mother(bits, n_bits);
        return { overruled_bits(d_lap.data(), d_word.data(), d_lap.size()), 0 };
    }

    //! Returns whether the path leaves the frame in the state in which it entered.
    bool go_round(std::size_t n_bits, std::uint8_t* bits)
    {
        const std::size_t outputs = d_code.outputs(), memory = d_code.memory;
        const std::size_t steps = n_bits + 2 * d_run_in;
        d_llrs.assign(d_mother.encoded_bits(steps), 0);
        for (std::size_t step = memory; step < steps;) {
            const std::size_t from = (step + n_bits - d_run_in % n_bits) % n_bits;
            const std::size_t count = std::min(n_bits - from, steps - step);
            std::copy_n(&d_lap[from * outputs], count * outputs, &d_llrs[step * outputs]);
            step += count;
        }
        d_path.resize(steps);
        d_mother.decode_bits(d_llrs.data(), steps, d_path.data());
        const std::uint8_t* const frame = &d_path[d_run_in];
        std::copy_n(frame, n_bits, bits);
        return std::equal(frame - memory, frame, frame + n_bits - memory);
    }

    //! The state is the message's last bits. With their share of the word taken out of
    //! the LLRs, what is left is a frame from state zero to state zero.
    void try_every_state(std::size_t state_bits, std::size_t n_bits, std::uint8_t* bits)
    {
        const std::size_t free_bits = n_bits - state_bits;
        double least = INFINITY;
        for (unsigned state = 0; state < 1u << state_bits; ++state) {
            std::fill_n(d_path.data(), free_bits, 0);
            for (std::size_t i = 0; i < state_bits; ++i)
                d_path[free_bits + i] = state >> i & 1;
            encode_mother(d_path.data(), n_bits);
            for (std::size_t i = 0; i < d_lap.size(); ++i)
                d_llrs[i] = d_lap[i] * (1 - 2 * d_word[i]);
            d_mother.decode_bits(d_llrs.data(), free_bits, d_path.data());

            encode_mother(d_path.data(), n_bits);
            double cost = 0;
            for (std::size_t i = 0; i < d_lap.size(); ++i)
                cost += std::max(0.0f, d_lap[i] * (1 - 2 * d_word[i])); // NaN gives 0
            if (cost < least) {
                least = cost;
                std::copy_n(d_path.data(), n_bits, bits);
            }
        }
    }

    const definition d_code;
    frame_codec d_mother;
    const std::size_t d_run_in; //!< steps; twice those in which survivors merge
    std::vector<float> d_lap;   //!< the frame's LLRs, as the mother code would send it
    std::vector<float> d_llrs;
    std::vector<std::uint8_t> d_word, d_path;
};

} // namespace

codec::sptr make_truncated(code_info info, const definition& code)
{
    return std::make_shared<truncated_codec>(std::move(info), code);
}

codec::sptr make_tail_biting(code_info info, const definition& code)
{
    return std::make_shared<tail_biting_codec>(std::move(info), code);
}

} // namespace gr::afec::convolutional
