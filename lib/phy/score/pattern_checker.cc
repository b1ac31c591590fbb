// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/score/pattern_checker.h"

#include "codes/soft_bits.h"

#include <cmath>

namespace gr::afec {
namespace {

//! Of a chunk's 256 bits, 128 +- 8 differ from the wrong part of the pattern.
constexpr std::uint64_t suspicious_errors = 80;

//! A new alignment must explain this many errors.
constexpr long convincing_gain = 24;

//! Decoders err in bursts, so the interval treats this many bits as one group.
constexpr std::uint64_t group_bits = 8192;

constexpr double lock_memory_bytes = 1024;

} // namespace

void pattern_checker::push(const std::uint8_t* bytes, std::size_t n)
{
    d_queue.push(bytes, n);
    // A slip in one chunk shows for certain only in the next.
    for (window expected; d_queue.size() >= expected.size();) {
        d_pattern.fill(d_offset, expected.data(), expected.size());
        const auto ahead = bit_distance(d_queue.data() + chunk, &expected[chunk], chunk);
        if (ahead < suspicious_errors || !realign(expected))
            score(expected.data(), chunk);
    }
}

//! Looks for a word of the pattern in the window's second half. If the bytes before some
//! point fit the old alignment and those after it the new, scores the former and moves
//! on.
bool pattern_checker::realign(const window& expected)
{
    const auto* received = d_queue.data();
    for (std::size_t at = chunk; at + 8 <= expected.size(); ++at) {
        const auto found = d_pattern.locate(received + at);
        if (!found || *found == d_offset + at)
            continue;

        window shifted;
        const std::uint64_t start = *found - at; // may wrap, but not after `first` bytes
        const std::size_t first = at > *found ? at - *found : 0;
        d_pattern.fill(start + first, &shifted[first], shifted.size() - first);
        long gain = 0, best_gain = 0;
        std::size_t slip = 0;
        for (std::size_t i = shifted.size(); i-- > first;) {
            gain += bit_distance(received + i, &expected[i], 1);
            gain -= bit_distance(received + i, &shifted[i], 1);
            if (gain > best_gain) {
                best_gain = gain;
                slip = i;
            }
        }
        if (best_gain >= convincing_gain) {
            score(expected.data(), slip);
            d_lost += start + slip > d_offset ? start + slip - d_offset : 0;
            d_offset = start + slip;
            d_pattern.fill(d_offset, shifted.data(), shifted.size());
            score(shifted.data(), at + 8 > slip ? at + 8 - slip : 1);
            return true;
        }
    }
    return false;
}

void pattern_checker::score(const std::uint8_t* expected, std::size_t n)
{
    const std::uint64_t errors = bit_distance(d_queue.data(), expected, n);
    const double kept = 1 - n / lock_memory_bytes;
    d_recent_errors = kept * d_recent_errors + errors;
    d_recent_bits = kept * d_recent_bits + 8 * n;
    d_has_locked = d_has_locked || is_locked();
    d_group_errors += errors;
    d_group_bits += 8 * n;
    if (d_group_bits >= group_bits) {
        d_errors.add(d_group_errors, d_group_bits);
        d_group_errors = d_group_bits = 0;
    }
    d_queue.pop(n);
    d_offset += n;
}

//! Other data differs from the pattern in half of its n bits, give or take sqrt(n) / 2.
bool pattern_checker::is_locked() const noexcept
{
    return d_recent_errors < (d_recent_bits - 6 * std::sqrt(d_recent_bits)) / 2;
}

void pattern_checker::skip(std::uint64_t n)
{
    flush();
    d_offset += n;
    d_lost += n;
}

void pattern_checker::flush()
{
    window expected;
    d_pattern.fill(d_offset, expected.data(), d_queue.size());
    score(expected.data(), d_queue.size());
}

ber_statistics pattern_checker::statistics() const noexcept
{
    auto errors = d_errors;
    errors.add(d_group_errors, d_group_bits);
    return { errors.trials(), errors.hits(), d_lost, errors.measured(), is_locked() };
}

} // namespace gr::afec
