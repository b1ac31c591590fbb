// SPDX-License-Identifier: GPL-3.0-or-later
// word_codec's calls on bits. They go through its calls on bytes, eight words at a time:
// eight words fill whole bytes, so no ending of word_layout applies.

#include "codes/block/word_codec.h"

#include "codes/packing.h"

#include <algorithm>

namespace gr::afec::binary {
namespace {

constexpr std::size_t batch_words = 512;

} // namespace

word_shape shape_of(const linear_code& code)
{
    const int n = code.n(), k = code.k();
    word_shape shape{ std::size_t(n), std::vector(k, word_shape::nowhere) };
    for (int position = 0; position < n; ++position) {
        word column = 0;
        for (const word row : code.generator())
            column = column << 1 | ((row & place(position, n)) != 0);
        if (weight(column) == 1 && code.message_of(place(position, n)) & column)
            shape.places[k - 1 - lowest_bit(column)] = position;
    }
    return shape;
}

std::size_t word_codec::do_encoded_bits(std::size_t n_bits) const
{
    return cut_length(n_bits);
}

void word_codec::do_encode_bits(const std::uint8_t* bits,
                                std::size_t n_bits,
                                std::uint8_t* coded)
{
    cut_and_encode(bits, n_bits, coded);
}

decode_counts
word_codec::do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits)
{
    return cut_and_decode(llr, n_bits, bits);
}

void word_codec::encode_words(const std::uint8_t* bits,
                              std::size_t count,
                              std::uint8_t* words)
{
    const std::size_t n = d_code.n();
    for (std::size_t first = 0; first < count; first += batch_words) {
        const std::size_t batch = std::min(batch_words, count - first);
        d_laid_message.assign(bytes_for(batch) * d_k, 0);
        d_laid_coded.resize(bytes_for(batch) * d_slot_bits);
        d_laid_bits.resize(batch * d_slot_bits);
        pack_bits(bits + first * d_k, batch * d_k, d_laid_message.data());
        do_encode(d_laid_message.data(), d_laid_message.size(), d_laid_coded.data());
        unpack_bits(d_laid_coded.data(), d_laid_bits.size(), d_laid_bits.data());
        for (std::size_t i = 0; i < batch; ++i, words += n)
            std::copy_n(&d_laid_bits[i * d_slot_bits + d_layout.gap_bits], n, words);
    }
}

decode_counts
word_codec::decode_words(const float* llr, std::size_t count, std::uint8_t* bits)
{
    const std::size_t n = d_code.n();
    decode_counts counts;
    for (std::size_t first = 0; first < count; first += batch_words) {
        const std::size_t batch = std::min(batch_words, count - first);
        d_laid_message.resize(bytes_for(batch) * d_k);
        d_laid_llrs.assign(8 * bytes_for(batch) * d_slot_bits, -1);
        for (std::size_t i = 0; i < batch; ++i, llr += n)
            std::copy_n(llr, n, &d_laid_llrs[i * d_slot_bits + d_layout.gap_bits]);
        counts += do_decode_soft(
            d_laid_llrs.data(), d_laid_message.size(), d_laid_message.data());
        unpack_bits(d_laid_message.data(), batch * d_k, bits + first * d_k);
    }
    return counts;
}

} // namespace gr::afec::binary
