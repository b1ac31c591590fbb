// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/frame_codec.h"

#include "codes/packing.h"
#include "codes/soft_bits.h"

namespace gr::afec::convolutional {

frame_codec::frame_codec(code_info info, const definition& code, double rate)
    : codec(std::move(info)),
      d_code(code),
      d_encoder(code),
      d_viterbi(code, 8192, rate),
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
decode_counts frame_codec::find_path(Llrs llrs, std::size_t n_bits, std::uint8_t* message)
{
    const std::uint64_t before = d_viterbi.corrected();
    std::size_t steps = n_bits + d_code.memory;
    std::size_t first = 0;
    for (; steps > d_viterbi.block_steps(); steps -= d_viterbi.block_steps()) {
        message += d_viterbi.push(llrs(first, d_viterbi.block_llrs()), message);
        first += d_viterbi.block_llrs();
    }
    d_viterbi.finish(llrs(first, d_code.coded_bits(steps)), steps, message);
    return { d_viterbi.corrected() - before, 0 };
}

decode_counts
frame_codec::do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message)
{
    const auto llrs = [&](std::size_t first, std::size_t count) {
        soften(coded + first / 8, (count + 7) / 8, d_softened.data());
        return d_softened.data();
    };
    return find_path(llrs, 8 * n, message);
}

decode_counts
frame_codec::do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message)
{
    return find_path([&](auto first, auto) { return llr + first; }, 8 * n, message);
}

// The zeros that fill a message's last byte act as its tail, so encode_bits() has only to
// stop here.
std::size_t frame_codec::do_encoded_bits(std::size_t n_bits) const
{
    return d_code.coded_bits(n_bits + d_code.memory);
}

decode_counts
frame_codec::do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits)
{
    d_packed.resize(bytes_for(n_bits));
    const auto counts =
        find_path([&](auto first, auto) { return llr + first; }, n_bits, d_packed.data());
    unpack_bits(d_packed.data(), n_bits, bits);
    return counts;
}

} // namespace gr::afec::convolutional
