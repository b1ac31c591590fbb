// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/score/stream_comparator.h"

#include "phy/big_endian.h"

#include <algorithm>
#include <bitset>
#include <cmath>

namespace gr::afec {
namespace {

//! At a wrong alignment 128 +- 8 bits of a block differ, or about 90 in plain text.
constexpr std::int64_t block = 256, most_errors = 56;

//! The sent stream is indexed by words of this many bits, end to end.
constexpr std::int64_t key_bits = 32;

//! How far back a slip may go, how many bits may await the end of a search, and how many
//! of those mean that the lock is lost.
constexpr std::int64_t behind = 1 << 19, most_pending = 1 << 20, pending_when_lost = 4096;

//! Decoders err in bursts, so the interval treats this many bits as one group.
constexpr std::uint64_t group_bits = 8192;

int ones(std::uint64_t word) { return std::bitset<64>(word).count(); }

//! The same for a word and its inverse.
std::uint32_t key_of(std::uint64_t word)
{
    return (word >> 63 ? ~word : word) >> (64 - key_bits);
}

constexpr int hash_bits = 24;

std::uint32_t hash_of(std::uint32_t key) { return key * 0x9e3779b1u >> (32 - hash_bits); }

} // namespace

void bit_history::forget_before(std::int64_t place) noexcept
{
    const std::int64_t bytes = (std::clamp(place, begin(), end()) - d_begin) / 8;
    d_bytes.pop(bytes);
    d_begin += 8 * bytes;
}

std::uint64_t bit_history::word(std::int64_t place) const noexcept
{
    const std::size_t first = (place - d_begin) / 8, shift = place % 8;
    std::uint8_t last[9] = {};
    const std::uint8_t* bytes = d_bytes.data() + first;
    if (first + sizeof last > d_bytes.size()) {
        std::copy(bytes, d_bytes.data() + d_bytes.size(), last);
        bytes = last;
    }
    return get_number(bytes, 8) << shift | bytes[8] >> (8 - shift);
}

std::size_t stream_comparator::room_for_sent() const noexcept
{
    const std::int64_t needed_from = std::max(
        { d_sent_scored, d_overrun_to, d_place + d_alignment.lead - d_window / 2 });
    return std::max<std::int64_t>(needed_from + d_window - d_sent.end(), 0) / 8;
}

std::size_t stream_comparator::room_for_received() const noexcept
{
    const std::int64_t seen = std::max(d_place, d_searched);
    return std::max<std::int64_t>(seen + most_pending / 8 - d_received.end(), 0) / 8;
}

void stream_comparator::push_sent(const std::uint8_t* bytes, std::size_t n)
{
    if (n > room_for_sent())
        d_overrun_to = d_sent.end() + 8 * std::int64_t(n) - d_window / 2;
    d_sent.forget_before(std::max(d_sent_scored, d_sent.end() - d_window) - behind);
    d_sent.push(bytes, n);
}

void stream_comparator::push_received(const std::uint8_t* bytes, std::size_t n)
{
    d_received.forget_before(d_place);
    d_received.push(bytes, n);
}

bool stream_comparator::covers(alignment a,
                               std::int64_t from,
                               std::int64_t to) const noexcept
{
    return from + a.lead >= d_sent.begin() && to + a.lead <= d_sent.end();
}

std::int64_t
stream_comparator::errors(alignment a, std::int64_t from, std::int64_t to) const noexcept
{
    std::int64_t count = 0;
    for (; from < to; from += 64) {
        const std::uint64_t sent = d_sent.word(from + a.lead);
        const std::uint64_t wrong = d_received.word(from) ^ (a.inverted ? ~sent : sent);
        count += ones(wrong >> std::max<std::int64_t>(from + 64 - to, 0));
    }
    return count;
}

bool stream_comparator::fits(alignment a, std::int64_t place) const noexcept
{
    return covers(a, place, place + block) &&
           errors(a, place, place + block) <= most_errors;
}

//! How far from `from` towards `to`, either way, the alignment explains the bits: to the
//! peak of the log-likelihood ratio of errors at `ber` against errors by chance.
std::int64_t stream_comparator::stretch(alignment a,
                                        std::int64_t from,
                                        std::int64_t to,
                                        double ber) const noexcept
{
    const int step = to > from ? 1 : -1;
    constexpr double by_chance = 0.4;
    const double right_bits_undone =
        std::log(by_chance / ber) / std::log((1 - ber) / (1 - by_chance));
    std::int64_t best = from;
    double below_peak = 0;
    for (std::int64_t edge = from; edge != to && below_peak < block; edge += step) {
        const std::int64_t bit = std::min(edge, edge + step);
        if (!covers(a, bit, bit + 1))
            break;
        below_peak += errors(a, bit, bit + 1) ? right_bits_undone : -1;
        if (below_peak < 0) {
            below_peak = 0;
            best = edge + step;
        }
    }
    return best;
}

bool stream_comparator::advance()
{
    // A slip in one block shows for certain only in the next.
    while (d_searched < 0 ? d_place + 2 * block <= d_received.end() : search()) {
        if (d_place + 2 * block > d_received.end())
            break;
        if (!d_sent_ended && d_place + d_alignment.lead + 2 * block > d_sent.end())
            return true;
        if (fits(d_alignment, d_place) && fits(d_alignment, d_place + block))
            score_to(d_place + block);
        else
            d_searched = d_place + (fits(d_alignment, d_place) ? block : 0);
    }
    return false;
}

//! Returns whether it has locked.
bool stream_comparator::search()
{
    index_sent();
    for (; d_searched + block <= d_received.end(); ++d_searched) {
        if (const std::int64_t place = d_searched; place % block == 0 && d_has_locked &&
                                                   covers(d_alignment, d_place, place) &&
                                                   fits(d_alignment, place)) {
            score_to(place + 1);
        } else if (const auto found = look_up(place)) {
            slip_to(*found, place);
        } else {
            continue;
        }
        d_searched = -1;
        return true;
    }
    leave_unmatched_to(std::max(d_place, d_searched - most_pending));
    return false;
}

void stream_comparator::index_sent()
{
    const std::int64_t first = (d_sent.begin() + key_bits - 1) / key_bits * key_bits;
    if (d_index.empty() ||
        std::int64_t(d_index.size()) * key_bits > 2 * (d_window + behind)) {
        d_index.clear(); // most of it has been forgotten
        d_maybe_indexed.assign(1 << hash_bits, false);
        d_indexed = 0;
    }
    for (d_indexed = std::max(d_indexed, first); d_indexed + block <= d_sent.end();
         d_indexed += key_bits) {
        const std::uint32_t key = key_of(d_sent.word(d_indexed));
        d_index.emplace(key, d_indexed);
        d_maybe_indexed[hash_of(key)] = true;
    }
}

//! Of the places where the word was sent, tries the nearest on each side of the expected.
std::optional<stream_comparator::alignment>
stream_comparator::look_up(std::int64_t place) const
{
    const std::uint64_t word = d_received.word(place);
    if (!d_maybe_indexed[hash_of(key_of(word))])
        return std::nullopt;
    if (const int changes = ones(word ^ word << 1); changes < 8 || changes > 56)
        return std::nullopt; // silence and dotting would fit anywhere

    const std::int64_t expected = place + d_alignment.lead;
    std::optional<alignment> best;
    auto entry = d_index.lower_bound({ key_of(word), expected });
    entry = entry == d_index.begin() ? entry : std::prev(entry);
    for (int tries = 0; tries < 2 && entry != d_index.end(); ++tries, ++entry) {
        const auto [key, sent_place] = *entry;
        if (key != key_of(word) || sent_place < d_sent.begin())
            continue;
        const alignment a{ sent_place - place,
                           (word ^ d_sent.word(sent_place)) >> 63 != 0 };
        if (fits(a, place) && (!best || std::abs(a.lead - d_alignment.lead) <
                                            std::abs(best->lead - d_alignment.lead)))
            best = a;
    }
    return best;
}

void stream_comparator::slip_to(alignment found, std::int64_t place)
{
    const bool is_same =
        found.lead == d_alignment.lead && found.inverted == d_alignment.inverted;
    if (!d_has_locked || !is_same || !covers(found, d_place, place)) {
        const double ber = (errors(found, place, place + block) + 1.0) / block;
        const std::int64_t start = stretch(found, place, d_place, ber);
        if (d_has_locked) {
            score_to(stretch(d_alignment, d_place, start, ber));
            d_counts.bits_lost +=
                std::max<std::int64_t>(start + found.lead - d_sent_scored, 0);
            d_counts.slips += !is_same;
        }
        leave_unmatched_to(start);
        d_alignment = found;
    }
    score_to(place + 1);
}

void stream_comparator::score_to(std::int64_t place)
{
    if (place == d_place)
        return;
    d_group_errors += errors(d_alignment, d_place, place);
    d_group_bits += place - d_place;
    if (d_group_bits >= group_bits) {
        d_errors.add(d_group_errors, d_group_bits);
        d_group_errors = d_group_bits = 0;
    }
    d_place = place;
    d_sent_scored = place + d_alignment.lead;
    d_has_locked = true;
}

void stream_comparator::leave_unmatched_to(std::int64_t place)
{
    d_counts.bits_unmatched += place - d_place;
    d_place = place;
}

void stream_comparator::flush()
{
    d_sent_ended = true;
    if (d_searched >= 0)
        d_searched = d_place; // what was sent last may not have been there to find
    advance();
    const std::int64_t end = std::min(d_received.end(), d_sent.end() - d_alignment.lead);
    const bool rest_fits =
        d_searched < 0 && covers(d_alignment, d_place, end) && end > d_place &&
        errors(d_alignment, d_place, end) * block <= most_errors * (end - d_place);
    if (rest_fits)
        score_to(end);
    else if (d_has_locked)
        score_to(stretch(d_alignment, d_place, d_received.end(), 0.1));
    if (d_searched < 0)
        leave_unmatched_to(d_received.end());
    else
        d_searched = d_received.end();
}

comparison_statistics stream_comparator::statistics() const noexcept
{
    auto errors = d_errors;
    errors.add(d_group_errors, d_group_bits);
    const std::int64_t pending = std::max<std::int64_t>(d_searched - d_place, 0);

    auto s = d_counts;
    s.bits = errors.trials();
    s.errors = errors.hits();
    s.ber = errors.result();
    s.bits_unmatched += pending;
    s.delay_bits = -d_alignment.lead;
    s.inverted = d_alignment.inverted;
    s.locked = d_has_locked && pending < pending_when_lost;
    return s;
}

} // namespace gr::afec
