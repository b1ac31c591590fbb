// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/fixed_codec.h"

#include "codes/ldpc/llr_scale.h"
#include "codes/packing.h"

#include <functional>

namespace gr::afec::ldpc {

fixed_codec::fixed_codec(code_info info,
                         const word_shape& shape,
                         graph checks,
                         const decoder_settings& settings)
    : blockwise_codec(std::move(info), shape),
      d_checks(std::move(checks)),
      d_settings(settings),
      d_starts_with_message(shape.places ==
                            word_shape::systematic(shape.n, shape.k()).places)
{
    d_checks.message_columns = d_checks.columns; // to count corrections without encoding
}

void fixed_codec::to_graph(const std::int8_t* sent, std::int8_t* codeword) const
{
    const std::size_t punctured = d_checks.punctured_columns * d_checks.lifting;
    std::copy_n(sent, shape().n, std::fill_n(codeword, punctured, 0));
}

void fixed_codec::from_graph(const std::int8_t* codeword, std::int8_t* sent) const
{
    std::copy_n(
        codeword + d_checks.punctured_columns * d_checks.lifting, shape().n, sent);
}

decode_counts fixed_codec::decode_word(const float* llr, std::uint8_t* bits)
{
    const std::size_t n = shape().n, k = shape().k();
    if (d_word.empty()) { // a sender never needs the decoder's memory
        d_decoder.arrange(d_checks);
        d_received.resize(n);
        d_posteriors.resize(n);
        d_word.resize(n);
    }
    std::int8_t* const received = d_received.data();
    std::uint8_t* const word = d_word.data();
    const bool found = decode_scaled(llr, n, k, received, [&](signal_margin margin) {
        to_graph(received, d_decoder.llrs());
        const bool checks_hold = d_decoder.decode(d_settings, margin);
        from_graph(d_decoder.llrs(), d_posteriors.data());
        std::transform(
            d_posteriors.begin(), d_posteriors.end(), word, [](auto x) { return x < 0; });
        // Erasures read as zeros, which an outer code would take for a codeword.
        const bool is_blank =
            !checks_hold &&
            std::size_t(std::count(d_posteriors.begin(), d_posteriors.end(), 0)) > n - k;
        return !is_blank && finish(checks_hold, word);
    });

    if (d_starts_with_message) {
        std::copy_n(word, k, bits);
    } else {
        const std::uint32_t* const places = shape().places.data();
        for (std::size_t i = 0; i < k; ++i)
            bits[i] = word[places[i]];
    }
    return { contradicted(received, -1, n, pack_bits(word, n, d_packed)), !found };
}

void add_rotated(const std::uint8_t* bits,
                 std::size_t shift,
                 std::size_t z,
                 std::uint8_t* sum)
{
    std::transform(bits + shift, bits + z, sum, sum, std::bit_xor{});
    std::transform(bits, bits + shift, sum + z - shift, sum + z - shift, std::bit_xor{});
}

} // namespace gr::afec::ldpc
