// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/encoder.h"

#include "codes/packing.h"

#include <algorithm>
#include <cstring>

namespace gr::afec::convolutional {

encoder::encoder(const definition& code)
    : d_code(code), d_words(7 + (8 + code.memory) * code.outputs() <= 64 ? 1 : max_words)
{
    for (std::size_t byte = 0; byte < code.period(); ++byte)
        d_tables.push_back(make_table(8 * byte));
}

encoder::byte_table encoder::make_table(std::size_t first_step) const
{
    const std::size_t first_bit = d_code.coded_bits(first_step) % 8;
    const auto added_by = [&](unsigned byte, unsigned inverted) {
        std::array<std::uint64_t, max_words> words{};
        std::size_t bit = first_bit;
        for (int step = 0; step < 8 + d_code.memory; ++step) {
            const unsigned pattern =
                d_code.pattern(byte << step >> 7) ^ (step < 8 ? inverted : 0);
            const unsigned sent = d_code.sent[(first_step + step) % d_code.period()];
            for (int i = 0; i < d_code.outputs(); ++i) {
                words[bit / 64] |= std::uint64_t((pattern & sent) >> i & 1)
                                   << (bit % 64 ^ 7);
                bit += sent >> i & 1;
            }
        }
        return words;
    };

    byte_table table;
    table.completed =
        d_code.coded_bits(first_step + 8) / 8 - d_code.coded_bits(first_step) / 8;
    table.words.resize(256 * d_words);
    std::copy_n(added_by(0, d_code.inverted).begin(), d_words, table.words.begin());
    for (unsigned bit = 1; bit < 256; bit *= 2) {
        const auto part = added_by(bit, 0);
        for (std::size_t lower = 0; lower < bit * d_words; ++lower)
            table.words[bit * d_words + lower] =
                table.words[lower] ^ part[lower % d_words];
    }
    return table;
}

template <std::size_t Words>
void encoder::encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded)
{
    const byte_table* const first = d_tables.data();
    const byte_table* const last = &d_tables.back();
    const byte_table* table = first + d_steps / 8 % d_tables.size();
    std::uint64_t sum[Words];
    std::copy_n(d_waiting.begin(), Words, sum);

    const auto take =
        [&](const std::uint64_t* added, unsigned completed, std::size_t stored) {
            const unsigned shift = 8 * completed;
            for (std::size_t i = 0; i < Words; ++i)
                sum[i] ^= added[i];
            const std::uint64_t bytes = sum[0];
            std::memcpy(coded, &bytes, stored);
            coded += completed;
            for (std::size_t i = 0; i + 1 < Words; ++i)
                sum[i] = sum[i] >> 8 >> (shift - 8) | sum[i + 1] << (64 - shift);
            sum[Words - 1] =
                Words == 1 ? sum[0] >> shift : sum[Words - 1] >> 8 >> (shift - 8);
        };
    const auto next_table = [&] { table = table == last ? first : table + 1; };
    // Each byte completes at least one, so all but the last few can store a whole word.
    std::size_t i = 0;
    if (first == last) {
        const std::uint64_t* const words = table->words.data();
        const unsigned completed = table->completed;
#pragma GCC unroll 4
        for (; i + 8 <= n; ++i)
            take(words + Words * message[i], completed, 8);
    }
#pragma GCC unroll 4
    for (; i + 8 <= n; ++i, next_table())
        take(&table->words[Words * message[i]], table->completed, 8);
    for (; i < n; ++i, next_table())
        take(&table->words[Words * message[i]], table->completed, table->completed);
    std::copy_n(sum, Words, d_waiting.begin());
}

std::size_t encoder::push(const std::uint8_t* message, std::size_t n, std::uint8_t* coded)
{
    if (d_words == 1)
        encode<1>(message, n, coded);
    else
        encode<max_words>(message, n, coded);
    const std::uint64_t before = d_code.coded_bits(d_steps) / 8;
    d_steps += 8 * n;
    return d_code.coded_bits(d_steps) / 8 - before;
}

std::size_t encoder::finish(std::uint8_t* coded)
{
    const std::size_t bits =
        d_code.coded_bits(d_steps + d_code.memory) - d_code.coded_bits(d_steps) / 8 * 8;
    const std::uint8_t zeros[3] = {}; // the longest tail, and more to push out its end
    std::uint8_t tail[3 * max_outputs];
    push(zeros, 3, tail);
    clear_padding(tail, bits);
    d_steps = 0;
    d_waiting = {};
    return std::copy_n(tail, (bits + 7) / 8, coded) - coded;
}

} // namespace gr::afec::convolutional
