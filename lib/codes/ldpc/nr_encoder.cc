// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/nr_encoder.h"

#include <algorithm>
#include <cstring>

namespace gr::afec::ldpc {
namespace {

using word = std::uint64_t;

std::size_t words_for(std::size_t bits) { return (bits + 63) / 64; }

//! The 64 bits that start `skip` bits into from[0], for a `skip` under 64.
word word_at(const word* from, std::size_t skip)
{
    return from[0] << skip | from[1] >> 1 >> (63 - skip);
}

//! to[0...] ^= from[at...], for a whole number of words.
void add_words(const word* __restrict from,
               std::size_t at,
               std::size_t words,
               word* __restrict to)
{
    from += at / 64;
    for (std::size_t i = 0; i < words; ++i)
        to[i] ^= word_at(from + i, at % 64);
}

//! to[to_at...] ^= from[at...], for `count` bits.
void add_bits(
    const word* from, std::size_t at, std::size_t count, word* to, std::size_t to_at)
{
    const auto add_within_word = [&](std::size_t bits) {
        if (bits == 0)
            return;
        const word kept = word_at(from + at / 64, at % 64) & ~word{} << (64 - bits);
        to[to_at / 64] ^= kept >> to_at % 64;
        at += bits, to_at += bits, count -= bits;
    };
    add_within_word(std::min(count, -to_at % 64));
    const std::size_t words = count / 64;
    add_words(from, at, words, to + to_at / 64);
    at += 64 * words, to_at += 64 * words;
    add_within_word(count % 64);
}

//! Turns bytes in memory into words with the first bit highest, or back.
void swap_bytes(word* words, std::size_t count)
{
    static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
    for (std::size_t i = 0; i < count; ++i)
        words[i] = __builtin_bswap64(words[i]);
}

} // namespace

word* nr_encoder::doubled(std::size_t column)
{
    return &d_doubled[column * (2 * d_column_words + 1)];
}

void nr_encoder::double_column(std::size_t column)
{
    for (const std::size_t at : { std::size_t{ 0 }, d_lifting })
        add_bits(d_codeword.data(), column * d_lifting, d_lifting, doubled(column), at);
}

void nr_encoder::add_to_sum(const circulant& term)
{
    add_words(doubled(term.column), term.shift, d_column_words, d_sum.data());
}

// Adds up one copy of the core rows. The staircase cancels, and so do the two of the
// first parity column's three shifts that are equal. That leaves the column, rotated.
void nr_encoder::find_first_parity(const nr_block& block, std::size_t copy)
{
    const std::size_t copies = block.shape().copies, z = d_lifting;
    const std::size_t column = block.shape().base->message_columns * copies + copy;
    std::size_t rotation = 0;
    std::fill(d_sum.begin(), d_sum.end(), 0);
    for (std::size_t row = 0; row < core_rows; ++row) {
        for (const circulant& term : block.checks().row(row * copies + copy)) {
            if (term.column < column)
                add_to_sum(term);
            else if (term.column == column)
                rotation ^= term.shift;
        }
    }
    add_bits(d_sum.data(), 0, z - rotation, d_codeword.data(), column * z + rotation);
    add_bits(d_sum.data(), z - rotation, rotation, d_codeword.data(), column * z);
    double_column(column);
}

// For a row whose only unknown column is its last, which is never rotated.
void nr_encoder::find_last_column(const row_view& row)
{
    std::fill(d_sum.begin(), d_sum.end(), 0);
    for (const circulant& known : row_view{ row.first, row.degree - 1 })
        add_to_sum(known);
    add_bits(
        d_sum.data(), 0, d_lifting, d_codeword.data(), row.back().column * d_lifting);
}

void nr_encoder::find_parity(const nr_block& block)
{
    const graph& checks = block.checks();
    const std::size_t copies = block.shape().copies;
    for (std::size_t column = 0; column < checks.message_columns; ++column)
        double_column(column);
    for (std::size_t copy = 0; copy < copies; ++copy)
        find_first_parity(block, copy);
    // The staircase ends a row early.
    for (std::size_t row = 0; row < (core_rows - 1) * copies; ++row) {
        find_last_column(checks.row(row));
        double_column(checks.row(row).back().column);
    }
    for (std::size_t row = core_rows * copies; row < checks.rows(); ++row)
        find_last_column(checks.row(row));
}

void nr_encoder::encode(const nr_block& block,
                        const std::uint8_t* message,
                        std::uint8_t* sent)
{
    const block_shape& shape = block.shape();
    const std::size_t core_columns =
        (shape.base->message_columns + core_rows) * shape.copies;
    d_lifting = shape.lifting;
    d_column_words = words_for(d_lifting);
    d_codeword.assign(words_for(block.checks().columns * d_lifting) + 1, 0);
    d_doubled.assign(core_columns * (2 * d_column_words + 1), 0);
    d_sum.resize(d_column_words + 1);
    d_sent.assign(words_for(shape.sent_bits), 0);

    std::memcpy(d_codeword.data(), message, (shape.message_bits + 7) / 8);
    swap_bytes(d_codeword.data(), words_for(shape.message_bits));
    find_parity(block);
    for (const bit_run& run : block.runs())
        add_bits(
            d_codeword.data(), run.codeword_at, run.count, d_sent.data(), run.sent_at);
    swap_bytes(d_sent.data(), d_sent.size());
    std::memcpy(sent, d_sent.data(), (shape.sent_bits + 7) / 8);
}

} // namespace gr::afec::ldpc
