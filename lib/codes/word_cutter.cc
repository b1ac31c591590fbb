// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/word_cutter.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::afec {
namespace {

code_info with_sizes(code_info info, const word_shape& shape)
{
    info.rate = double(shape.k()) / shape.n;
    if (!info.n) { // else it is counted in symbols
        info.n = shape.n;
        info.k = shape.k();
    }
    return info;
}

} // namespace

word_shape word_shape::systematic(std::size_t n, std::size_t k)
{
    word_shape shape{ n, std::vector<std::uint32_t>(k) };
    std::iota(shape.places.begin(), shape.places.end(), 0);
    return shape;
}

// Eight words hold k bytes and make n.
word_cutter::word_cutter(code_info info, word_shape shape)
    : bit_codec(std::move(info), shape.k()), d_shape(std::move(shape)), d_sent_before{ 0 }
{
    for (const auto place : d_shape.places)
        d_sent_before.push_back(d_sent_before.back() + (place != word_shape::nowhere));
}

std::size_t word_cutter::first_kept(std::size_t kept) const
{
    return d_shape.shortens_end ? 0 : d_shape.k() - kept;
}

std::size_t word_cutter::do_encoded_bits(std::size_t n_bits) const
{
    const std::size_t kept = n_bits % d_shape.k(), first = first_kept(kept);
    const std::size_t last_word = d_shape.n - d_sent_before.back() +
                                  d_sent_before[first + kept] - d_sent_before[first];
    return n_bits / d_shape.k() * d_shape.n + (kept > 0 ? last_word : 0);
}

void word_cutter::mark_unsent(std::size_t kept)
{
    const std::size_t first = first_kept(kept);
    d_is_unsent.assign(d_shape.n, false);
    for (std::size_t i = 0; i < d_shape.k(); ++i) {
        if (d_shape.places[i] != word_shape::nowhere)
            d_is_unsent[d_shape.places[i]] = i < first || i >= first + kept;
    }
}

void word_cutter::do_encode_bits(const std::uint8_t* bits,
                                 std::size_t n_bits,
                                 std::uint8_t* coded)
{
    const std::size_t whole = n_bits / d_shape.k(), kept = n_bits % d_shape.k();
    encode_words(bits, whole, coded);
    if (kept == 0)
        return;
    d_message.assign(d_shape.k(), 0);
    d_word.resize(d_shape.n);
    std::copy_n(bits + n_bits - kept, kept, &d_message[first_kept(kept)]);
    encode_words(d_message.data(), 1, d_word.data());
    mark_unsent(kept);
    coded += whole * d_shape.n;
    for (std::size_t i = 0; i < d_shape.n; ++i) {
        if (!d_is_unsent[i])
            *coded++ = d_word[i];
    }
}

decode_counts
word_cutter::do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits)
{
    const std::size_t whole = n_bits / d_shape.k(), kept = n_bits % d_shape.k();
    auto counts = decode_words(llr, whole, bits);
    if (kept > 0)
        counts += decode_shortened(llr + whole * d_shape.n, kept, bits + n_bits - kept);
    return counts;
}

decode_counts
word_cutter::decode_shortened(const float* llr, std::size_t kept, std::uint8_t* bits)
{
    mark_unsent(kept);
    d_llrs.resize(d_shape.n);
    for (std::size_t i = 0; i < d_shape.n; ++i)
        d_llrs[i] = d_is_unsent[i] ? -INFINITY : *llr++;
    d_message.resize(d_shape.k());
    const auto counts = decode_words(d_llrs.data(), 1, d_message.data());
    const std::size_t first = first_kept(kept);
    std::copy_n(&d_message[first], kept, bits);

    std::fill_n(&d_message[first], kept, 0);
    if (std::count(d_message.begin(), d_message.end(), 1) == 0)
        return counts;
    // A repair that changes the unsent zeros is wrong, so the word stays as it came.
    for (std::size_t i = 0; i < kept; ++i) {
        if (const auto place = d_shape.places[first + i]; place != word_shape::nowhere)
            bits[i] = d_llrs[place] > 0;
    }
    return { 0, 1 };
}

blockwise_codec::blockwise_codec(code_info info, const word_shape& shape)
    : word_cutter(with_sizes(std::move(info), shape), shape)
{
}

void blockwise_codec::encode_words(const std::uint8_t* bits,
                                   std::size_t count,
                                   std::uint8_t* words)
{
    const std::size_t k = shape().k();
    d_lowest_bits.resize(k);
    for (; count > 0; --count, bits += k, words += shape().n) {
        std::transform(
            bits, bits + k, d_lowest_bits.data(), [](auto b) { return b & 1; });
        encode_word(d_lowest_bits.data(), words);
    }
}

decode_counts
blockwise_codec::decode_words(const float* llr, std::size_t count, std::uint8_t* bits)
{
    decode_counts counts;
    for (std::size_t i = 0; i < count; ++i)
        counts += decode_word(llr + i * shape().n, bits + i * shape().k());
    return counts;
}

} // namespace gr::afec
