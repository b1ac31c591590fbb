// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/stream_decoder.h"

#include <algorithm>

namespace gr::afec::convolutional {

stream_decoder::stream_decoder(const definition& code)
    : d_code(code), d_viterbi(code, 4096), d_spare(code.frame_bits(1))
{
    d_waiting.reserve(d_viterbi.block_llrs() + d_spare);
}

std::size_t stream_decoder::max_output(std::size_t count) const
{
    return (count / d_viterbi.block_llrs() + 2) * d_viterbi.block_steps() / 8 +
           d_viterbi.max_output();
}

std::size_t
stream_decoder::push(const float* llr, std::size_t count, std::uint8_t* message)
{
    const std::size_t block = d_viterbi.block_llrs();
    const float* const end = llr + count;
    std::size_t written = 0;
    while (d_waiting.size() + (end - llr) >= block + d_spare) {
        if (d_waiting.empty()) {
            written += d_viterbi.push(llr, message + written);
            llr += block;
        } else {
            const std::size_t missing = block - std::min(block, d_waiting.size());
            d_waiting.insert(d_waiting.end(), llr, llr + missing);
            llr += missing;
            written += decode_waiting_block(message + written);
        }
    }
    d_waiting.insert(d_waiting.end(), llr, end);
    return written;
}

std::size_t stream_decoder::finish(std::uint8_t* message)
{
    // Blocks are whole bytes and periods, so what is left is laid out like a frame.
    std::size_t last_bytes = 0;
    while (d_code.frame_bits(last_bytes + 1) <= d_waiting.size())
        ++last_bytes;

    std::size_t written = 0;
    if (last_bytes > 0) {
        std::size_t steps = 8 * last_bytes + d_code.memory;
        for (; steps > d_viterbi.block_steps(); steps -= d_viterbi.block_steps())
            written += decode_waiting_block(message + written);
        written += d_viterbi.finish(d_waiting.data(), steps, message + written);
    }
    d_waiting.clear();
    return written;
}

std::size_t stream_decoder::decode_waiting_block(std::uint8_t* message)
{
    const std::size_t n = d_viterbi.push(d_waiting.data(), message);
    d_waiting.erase(d_waiting.begin(), d_waiting.begin() + d_viterbi.block_llrs());
    return n;
}

} // namespace gr::afec::convolutional
