// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/bit_codec.h"

#include "codes/packing.h"
#include "codes/soft_bits.h"

#include <algorithm>

namespace gr::afec {

bit_codec::bit_codec(code_info info, std::size_t piece_bytes)
    : codec(std::move(info)), d_piece_bytes(piece_bytes)
{
}

std::size_t bit_codec::do_encoded_length(std::size_t n) const
{
    return bytes_for(do_encoded_bits(8 * n));
}

//! Calls `visit(offset in the message, its bytes, offset in the coded bytes)`.
template <class F>
void bit_codec::for_each_piece(std::size_t n, F visit)
{
    for (std::size_t at = 0; at < n; at += d_piece_bytes) {
        const std::size_t bytes = std::min(d_piece_bytes, n - at);
        d_bits.resize(8 * bytes);
        visit(at, bytes, encoded_length(at));
    }
}

void bit_codec::do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded)
{
    for_each_piece(n, [&](auto at, auto bytes, auto coded_at) {
        d_coded_bits.resize(do_encoded_bits(8 * bytes));
        unpack_bits(message + at, 8 * bytes, d_bits.data());
        do_encode_bits(d_bits.data(), 8 * bytes, d_coded_bits.data());
        pack_bits(d_coded_bits.data(), d_coded_bits.size(), coded + coded_at);
    });
}

decode_counts
bit_codec::do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message)
{
    decode_counts counts;
    for_each_piece(n, [&](auto at, auto bytes, auto coded_at) {
        d_softened.resize(8 * do_encoded_length(bytes));
        soften(coded + coded_at, d_softened.size() / 8, d_softened.data());
        counts += do_decode_soft(d_softened.data(), bytes, message + at);
    });
    return counts;
}

decode_counts
bit_codec::do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message)
{
    decode_counts counts;
    for_each_piece(n, [&](auto at, auto bytes, auto coded_at) {
        counts += do_decode_bits(llr + 8 * coded_at, 8 * bytes, d_bits.data());
        pack_bits(d_bits.data(), 8 * bytes, message + at);
    });
    return counts;
}

} // namespace gr::afec
