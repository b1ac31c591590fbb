// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/frame_codec.h"

#include "codes/convolutional/soft_values.h"
#include "codes/soft_bits.h"

namespace gr::afec::convolutional {

frame_codec::frame_codec(code_info info, const definition& code)
    : codec(std::move(info)),
      d_code(code),
      d_encoder(code),
      d_viterbi(code),
      d_softened(d_viterbi.block_llrs())
{
}

std::size_t frame_codec::do_encoded_length(std::size_t n) const
{
    return (d_code.frame_bits(n) + 7) / 8;
}

void frame_codec::do_encode(const std::uint8_t* message,
                            std::size_t n,
                            std::uint8_t* coded)
{
    d_encoder.finish(coded + d_encoder.push(message, n, coded));
}

//! `llrs(first, count)` gives the LLRs of a run of coded bits that starts on a byte.
template <class Llrs>
void frame_codec::find_path(Llrs llrs, std::size_t n, std::uint8_t* message)
{
    std::size_t steps = 8 * n + d_code.memory;
    std::size_t first = 0;
    for (; steps > d_viterbi.block_steps(); steps -= d_viterbi.block_steps()) {
        message += d_viterbi.push(llrs(first, d_viterbi.block_llrs()), message);
        first += d_viterbi.block_llrs();
    }
    d_viterbi.finish(llrs(first, d_code.coded_bits(steps)), steps, message);
}

//! Encodes the message again, piece by piece, and sums `compare(coded, first, count)`
//! over runs of coded bits that start on a byte.
template <class Compare>
decode_counts frame_codec::count_corrections(const std::uint8_t* message,
                                             std::size_t n,
                                             Compare compare)
{
    constexpr std::size_t piece = 512;
    std::uint8_t coded[piece * max_outputs];
    decode_counts counts;
    std::size_t first = 0;
    for (std::size_t i = 0; i < n; i += piece) {
        const std::size_t count =
            8 * d_encoder.push(message + i, std::min(piece, n - i), coded);
        counts.corrected += compare(coded, first, count);
        first += count;
    }
    d_encoder.finish(coded);
    counts.corrected += compare(coded, first, d_code.frame_bits(n) - first);
    return counts;
}

decode_counts
frame_codec::do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message)
{
    const auto llrs = [&](std::size_t first, std::size_t count) {
        soften(coded + first / 8, (count + 7) / 8, d_softened.data());
        return d_softened.data();
    };
    find_path(llrs, n, message);
    return count_corrections(message, n, [&](auto* again, auto first, auto count) {
        return count % 8 ? contradicted(again, llrs(first, count), count)
                         : bit_distance(again, coded + first / 8, count / 8);
    });
}

decode_counts
frame_codec::do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message)
{
    find_path([&](auto first, auto) { return llr + first; }, n, message);
    return count_corrections(message, n, [&](auto* again, auto first, auto count) {
        return contradicted(again, llr + first, count);
    });
}

} // namespace gr::afec::convolutional
