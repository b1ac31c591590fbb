// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/stream_decoder.h"

#include "codes/convolutional/soft_values.h"

namespace gr::afec::convolutional {

stream_decoder::stream_decoder(const definition& code)
    : d_code(code),
      d_viterbi(code),
      d_encoder(code),
      d_encoded(d_viterbi.max_output() * code.outputs() + encoder::max_tail_bytes)
{
}

std::size_t stream_decoder::max_output(std::size_t count) const
{
    return (count / d_viterbi.block_llrs() + 2) * d_viterbi.block_steps() / 8 +
           d_viterbi.max_output();
}

std::size_t
stream_decoder::push(const float* llr, std::size_t count, std::uint8_t* message)
{
    d_llr.erase(d_llr.begin(), d_llr.begin() + d_counted);
    d_decoded -= d_counted;
    d_counted = 0;
    d_llr.insert(d_llr.end(), llr, llr + count);

    // Should the stream stop here, a tail must still fit after the block.
    const std::size_t needed = d_viterbi.block_llrs() + d_code.frame_bits(1);
    std::size_t written = 0;
    while (d_llr.size() - d_decoded >= needed)
        written += decode_block(message + written);
    return written;
}

std::size_t stream_decoder::finish(std::uint8_t* message)
{
    // Blocks are whole bytes and periods, so what is left is laid out like a frame.
    std::size_t last_bytes = 0;
    while (d_code.frame_bits(last_bytes + 1) <= d_llr.size() - d_decoded)
        ++last_bytes;

    std::size_t written = 0;
    if (last_bytes > 0) {
        std::size_t steps = 8 * last_bytes + d_code.memory;
        for (; steps > d_viterbi.block_steps(); steps -= d_viterbi.block_steps())
            written += decode_block(message + written);
        const std::size_t n =
            d_viterbi.finish(&d_llr[d_decoded], steps, message + written);
        count_corrections(message + written, n);
        written += n;

        d_encoder.finish(d_encoded.data());
        const std::size_t end = d_decoded + d_code.coded_bits(steps);
        d_corrected += contradicted(d_encoded.data(), &d_llr[d_counted], end - d_counted);
    }
    d_llr.clear();
    d_counted = d_decoded = 0;
    return written;
}

std::size_t stream_decoder::decode_block(std::uint8_t* message)
{
    const std::size_t n = d_viterbi.push(&d_llr[d_decoded], message);
    d_decoded += d_viterbi.block_llrs();
    count_corrections(message, n);
    return n;
}

void stream_decoder::count_corrections(const std::uint8_t* message, std::size_t n)
{
    const std::size_t bits = 8 * d_encoder.push(message, n, d_encoded.data());
    d_corrected += contradicted(d_encoded.data(), &d_llr[d_counted], bits);
    d_counted += bits;
}

} // namespace gr::afec::convolutional
