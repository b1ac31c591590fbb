// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/block_coder.h"

#include "codes/ldpc/channel_llrs.h"
#include "codes/ldpc/llr_scale.h"

#include <algorithm>

namespace gr::afec::ldpc {

void block_coder::arrange(const block_shape& shape)
{
    if (shape == d_block.shape())
        return;
    d_block.arrange(shape);
    d_decoder_is_arranged = false;
}

void block_coder::encode(const block_shape& shape,
                         const std::uint8_t* message,
                         std::uint8_t* sent)
{
    arrange(shape);
    d_encoder.encode(d_block, message, sent);
}

// A bit that is not sent is an erasure, and a filler is a sure zero.
void block_coder::receive(const float* llr, float gain)
{
    const block_shape& shape = d_block.shape();
    const graph& checks = d_block.checks();
    d_received.resize(shape.sent_bits);
    quantise(llr, shape.sent_bits, gain, d_received.data());

    std::int8_t* const codeword = d_decoder.llrs();
    std::fill_n(codeword, checks.columns * checks.lifting, 0);
    std::fill(codeword + shape.message_bits,
              codeword + checks.message_columns * checks.lifting,
              INT8_MAX);
    for (const bit_run& run : d_block.runs())
        accumulate(&d_received[run.sent_at], run.count, codeword + run.codeword_at);
}

decode_counts block_coder::decode(const block_shape& shape,
                                  const decoder_settings& settings,
                                  const float* llr,
                                  std::uint8_t* message)
{
    arrange(shape);
    if (!d_decoder_is_arranged)
        d_decoder.arrange(d_block.checks());
    d_decoder_is_arranged = true;

    const auto decodes_with = [&](float gain) {
        receive(llr, gain);
        return d_decoder.decode(settings);
    };
    const llr_scale scale(llr, shape.sent_bits, shape.message_bits);
    bool found = decodes_with(scale.first_gain());
    if (!found) {
        const auto other_gain = scale.second_gain();
        found = other_gain && decodes_with(*other_gain);
    }
    pack_signs(d_decoder.llrs(), shape.message_bits / 8, message);

    d_encoded_again.resize((shape.sent_bits + 7) / 8);
    d_encoder.encode(d_block, message, d_encoded_again.data());
    return { count_overruled(d_received.data(), shape.sent_bits, d_encoded_again.data()),
             !found };
}

} // namespace gr::afec::ldpc
