// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/rate_codec.h"

#include "codes/soft_bits.h"

#include <algorithm>

namespace gr::afec::ldpc {
namespace {

std::size_t max_standard_bytes(fraction rate)
{
    return (rate <= fraction{ 1, 4 } ? base_graph_2 : base_graph_1).max_message_bits() /
           8;
}

// TS 38.212, 7.2.2. It gives base graph 2 to every short message, but that graph cannot
// start decoding with less than a column of redundancy.
block_shape standard_block(fraction rate, std::size_t message_bits, std::size_t sent_bits)
{
    if (rate <= fraction{ 1, 4 } || (message_bits <= 3840 && rate <= fraction{ 67, 100 }))
        return standard_shape(base_graph_2, message_bits, sent_bits);
    if (message_bits <= 308) {
        const block_shape shape = standard_shape(base_graph_2, message_bits, sent_bits);
        if (sent_bits - message_bits >= 2 * shape.lifting)
            return shape;
    }
    return standard_shape(base_graph_1, message_bits, sent_bits);
}

std::size_t max_long_bytes(fraction) { return 65536; }

// Base graph 2 has the better threshold up to rate 3/4, but above 3/5 its error floor is
// too high. It runs out of parity at rate 1/5. Below that, fewer message columns do
// better than repetition, but fewer than eight raise the floor.
block_shape long_block(fraction rate, std::size_t message_bits, std::size_t sent_bits)
{
    if (rate <= fraction{ 3, 5 })
        return long_shape(
            base_graph_2, fraction{ 1, 5 } <= rate ? 10 : 8, message_bits, sent_bits);
    return long_shape(base_graph_1, 22, message_bits, sent_bits);
}

class rate_codec final : public codec
{
public:
    rate_codec(code_info info,
               const block_rule& rule,
               fraction rate,
               const decoder_settings& settings)
        : codec(std::move(info)), d_rule(rule), d_rate(rate), d_settings(settings)
    {
    }

    //! A message of one block goes on along the rest of its graph.
    std::size_t mother_length(std::size_t n) const override
    {
        if (n > d_rule.max_message_bytes(d_rate))
            return over_rate(n);
        const block_shape s = mother_shape(n, over_rate(n));
        const std::size_t bits =
            s.message_bits + (s.base->rows - punctured_columns) * s.column_bits();
        return std::max(bits / 8, over_rate(n));
    }

    void encode_mother(const std::uint8_t* message,
                       std::size_t n,
                       std::uint8_t* coded,
                       std::size_t length) override
    {
        if (length == over_rate(n))
            return encode(message, n, coded);
        d_coder.encode(mother_shape(n, length), message, coded);
    }

    decode_counts decode_mother(const float* llr,
                                std::size_t length,
                                std::size_t n,
                                std::uint8_t* message) override
    {
        if (length == over_rate(n))
            return decode_soft(llr, n, message);
        return d_coder.decode(mother_shape(n, length), d_settings, llr, message);
    }

private:
    block_shape mother_shape(std::size_t n, std::size_t length) const
    {
        block_shape shape = d_rule.shape(d_rate, 8 * n, 8 * over_rate(n));
        shape.sent_bits = 8 * length;
        return shape;
    }

    std::size_t over_rate(std::uint64_t n) const
    {
        return (n * d_rate.denominator + d_rate.numerator - 1) / d_rate.numerator;
    }

    std::size_t do_encoded_length(std::size_t n) const override { return over_rate(n); }

    //! A block cannot recover the columns that are never sent from less than a byte.
    std::size_t do_encoded_bits(std::size_t n_bits) const override
    {
        return std::max(over_rate(n_bits), n_bits + 8);
    }

    //! Cuts `n` items of `unit` bits: bytes, or single bits. Calls
    //! `visit(shape, offset in the message, offset in the coded items)`.
    template <std::size_t unit = 8, class F>
    void for_each_block(std::size_t n, F visit) const
    {
        const auto coded = [&](auto items) {
            return unit == 8 ? over_rate(items) : encoded_bits(items);
        };
        const std::size_t most = d_rule.max_message_bytes(d_rate) * 8 / unit;
        const std::size_t blocks = (n + most - 1) / most;
        for (std::size_t i = 0, at = 0; i < blocks; ++i) {
            const std::size_t items = n / blocks + (i < n % blocks);
            const std::size_t coded_at = coded(at);
            const std::size_t coded_items = coded(at + items) - coded_at;
            visit(d_rule.shape(d_rate, unit * items, unit * coded_items), at, coded_at);
            at += items;
        }
    }

    void do_encode_bits(const std::uint8_t* bits,
                        std::size_t n_bits,
                        std::uint8_t* coded) override
    {
        for_each_block<1>(n_bits, [&](const block_shape& shape, auto at, auto coded_at) {
            d_coder.encode_bits(shape, bits + at, coded + coded_at);
        });
    }

    decode_counts
    do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits) override
    {
        decode_counts counts;
        for_each_block<1>(n_bits, [&](const block_shape& shape, auto at, auto coded_at) {
            counts += d_coder.decode_bits(shape, d_settings, llr + coded_at, bits + at);
        });
        return counts;
    }

    void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) override
    {
        for_each_block(n, [&](const block_shape& shape, auto at, auto coded_at) {
            d_coder.encode(shape, message + at, coded + coded_at);
        });
    }

    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override
    {
        decode_counts counts;
        for_each_block(n, [&](const block_shape& shape, auto at, auto coded_at) {
            d_softened.resize(shape.sent_bits);
            soften(coded + coded_at, shape.sent_bits / 8, d_softened.data());
            counts += d_coder.decode(shape, d_settings, d_softened.data(), message + at);
        });
        return counts;
    }

    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override
    {
        decode_counts counts;
        for_each_block(n, [&](const block_shape& shape, auto at, auto coded_at) {
            counts += d_coder.decode(shape, d_settings, llr + 8 * coded_at, message + at);
        });
        return counts;
    }

    const block_rule d_rule;
    const fraction d_rate;
    const decoder_settings d_settings;
    block_coder d_coder;
    std::vector<float> d_softened;
};

} // namespace

const block_rule standard_blocks = { max_standard_bytes, standard_block };
const block_rule long_blocks = { max_long_bytes, long_block };

codec::sptr make_rate_codec(code_info info,
                            const block_rule& rule,
                            fraction rate,
                            const decoder_settings& settings)
{
    return std::make_shared<rate_codec>(std::move(info), rule, rate, settings);
}

} // namespace gr::afec::ldpc
