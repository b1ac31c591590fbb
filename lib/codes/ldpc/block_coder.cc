// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/block_coder.h"

#include "codes/ldpc/channel_llrs.h"
#include "codes/ldpc/llr_scale.h"
#include "codes/packing.h"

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
bool block_coder::decode_received(const decoder_settings& settings, signal_margin margin)
{
    const block_shape& shape = d_block.shape();
    const graph& checks = d_block.checks();
    std::int8_t* const codeword = d_decoder.llrs();
    std::fill_n(codeword, checks.columns * checks.lifting, 0);
    std::fill(codeword + shape.message_bits,
              codeword + checks.message_columns * checks.lifting,
              INT8_MAX);
    for (const bit_run& run : d_block.runs())
        accumulate(&d_received[run.sent_at], run.count, codeword + run.codeword_at);
    return d_decoder.decode(settings, margin);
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

    d_received.resize(shape.sent_bits);
    const bool found = decode_scaled(
        llr,
        shape.sent_bits,
        shape.message_bits,
        d_received.data(),
        [&](signal_margin margin) { return decode_received(settings, margin); });
    pack_signs(d_decoder.llrs(), bytes_for(shape.message_bits), message);
    clear_padding(message, shape.message_bits);

    d_encoded_again.resize((shape.sent_bits + 7) / 8);
    d_encoder.encode(d_block, message, d_encoded_again.data());
    return { contradicted(d_received.data(), -1, shape.sent_bits, d_encoded_again.data()),
             !found };
}

void block_coder::encode_bits(const block_shape& shape,
                              const std::uint8_t* bits,
                              std::uint8_t* sent)
{
    d_encoded_again.resize(bytes_for(shape.sent_bits));
    encode(shape, pack_bits(bits, shape.message_bits, d_packed), d_encoded_again.data());
    unpack_bits(d_encoded_again.data(), shape.sent_bits, sent);
}

decode_counts block_coder::decode_bits(const block_shape& shape,
                                       const decoder_settings& settings,
                                       const float* llr,
                                       std::uint8_t* bits)
{
    d_packed.resize(bytes_for(shape.message_bits));
    const auto counts = decode(shape, settings, llr, d_packed.data());
    unpack_bits(d_packed.data(), shape.message_bits, bits);
    return counts;
}

} // namespace gr::afec::ldpc
