// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/reed_solomon/word_decoder.h"

#include <algorithm>
#include <bitset>
#include <cmath>

namespace gr::afec::reed_solomon {
namespace {

constexpr decode_counts failure = { 0, 1 };
constexpr std::size_t max_soft_trials = 16;

std::size_t ones(std::uint8_t byte) { return std::bitset<8>(byte).count(); }

//! `known` marks the bits that were not erased.
decode_counts apply(const repair& found, const symbols& known, std::uint8_t* word)
{
    decode_counts counts;
    for (std::size_t i = 0; i < found.count; ++i) {
        word[found.at[i]] ^= found.flips[i];
        counts.corrected += ones(found.flips[i] & known[found.at[i]]);
    }
    return counts;
}

bool is_known(float llr) { return std::abs(llr) > 0; }

//! Fills `known`, and lists the bytes with an LLR of zero or NaN.
positions
find_erasures(const float* llr, std::size_t stride, std::size_t length, symbols& known)
{
    positions erased;
    known.fill(0xff);
    unsigned known_by_place[8] = {};
#pragma GCC unroll 4 // or the loop is so short that its speed depends on its address
    for (std::size_t i = 0; i < length; ++i) {
#pragma GCC unroll 1 // leaves the loop to the vectoriser
        for (std::size_t bit = 0; bit < 8; ++bit)
            known_by_place[bit] += is_known(llr[i * stride + bit]);
    }
    if (*std::min_element(known_by_place, known_by_place + 8) == length)
        return erased;

    for (std::size_t i = 0; i < length; ++i) {
        for (std::size_t bit = 0; bit < 8; ++bit)
            known[i] ^= !is_known(llr[i * stride + bit]) << (7 - bit);
        if (known[i] != 0xff)
            erased.add(i);
    }
    return erased;
}

//! Every position, starting with the byte whose weakest bit is weakest.
positions by_reliability(const float* llr, std::size_t stride, std::size_t length)
{
    positions order;
    std::array<float, 256> weakest;
    for (std::size_t i = 0; i < length; ++i) {
        order.add(i);
        weakest[i] = INFINITY;
        for (const float* x = llr + i * stride; x < llr + i * stride + 8; ++x)
            weakest[i] = std::min(weakest[i], is_known(*x) ? std::abs(*x) : 0);
    }
    std::sort(order.at.begin(), order.at.begin() + length, [&](auto a, auto b) {
        return std::pair(weakest[a], a) < std::pair(weakest[b], b);
    });
    return order;
}

//! Erasures use up the parity that would expose a wrong repair. But a wrong one flips
//! about half the bits that it touches, and the right one few, so draw the line between.
bool is_plausible(const repair& found, const positions& erased, const symbols& known)
{
    symbols flips{};
    for (std::size_t i = 0; i < found.count; ++i)
        flips[found.at[i]] = found.flips[i];
    std::size_t received = 0, overruled = 0;
    for (std::size_t i = 0; i < erased.count; ++i) {
        received += ones(known[erased.at[i]]);
        overruled += ones(known[erased.at[i]] & flips[erased.at[i]]);
    }
    return 4 * overruled <= received;
}

} // namespace

decode_counts decode_word(const word_code& code,
                          std::uint8_t* word,
                          std::size_t length,
                          const positions& erased)
{
    if (erased.count > code.parity_bytes())
        return failure;
    symbols syndromes;
    if (!code.find_syndromes(word, length, syndromes))
        return {};
    repair found;
    if (!code.find_repair(syndromes, length, erased, found))
        return failure;
    symbols known;
    known.fill(0xff);
    for (std::size_t i = 0; i < erased.count; ++i)
        known[erased.at[i]] = 0;
    return apply(found, known, word);
}

decode_counts decode_soft_word(const word_code& code,
                               std::uint8_t* word,
                               std::size_t length,
                               const float* llr,
                               std::size_t stride)
{
    const std::size_t parity = code.parity_bytes();
    symbols known;
    const positions erased = find_erasures(llr, stride, length, known);
    if (erased.count > parity &&
        std::size_t(std::count(known.begin(), known.end(), 0)) > parity)
        return failure;
    symbols syndromes;
    if (!code.find_syndromes(word, length, syndromes))
        return {};

    repair found;
    const auto succeeds_without = [&](const positions& ignored) {
        return code.find_repair(syndromes, length, ignored, found) &&
               is_plausible(found, ignored, known);
    };
    if ((erased.count > 0 && succeeds_without(erased)) || succeeds_without(positions{}))
        return apply(found, known, word);

    // Generalised minimum distance decoding: erase more and more of the weakest bytes.
    positions weakest = by_reliability(llr, stride, length);
    const std::size_t step =
        2 * ((parity + 2 * max_soft_trials - 1) / (2 * max_soft_trials));
    for (weakest.count = (parity - 1) % step + 1; weakest.count <= parity;
         weakest.count += step) {
        if (succeeds_without(weakest))
            return apply(found, known, word);
    }
    return failure;
}

} // namespace gr::afec::reed_solomon
