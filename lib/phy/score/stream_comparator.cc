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

constexpr std::int64_t strict_search = 2048;

//! The sent stream is indexed by words of this many bits, end to end.
constexpr std::int64_t key_bits = 32;

//! How far back a slip may go, how many bits may await the end of a search, and how many
//! of those mean that the lock is lost.
constexpr std::int64_t behind = 1 << 19, most_pending = 1 << 20,
                       pending_when_lost = 1 << 15;

//! Decoders err in bursts, so the interval treats this many bits as one group.
constexpr std::uint64_t group_bits = 8192;

int ones(std::uint64_t word) { return std::bitset<64>(word).count(); }

//! The same for a word and its inverse.
std::uint32_t key_of(std::uint64_t word)
{
    return (word >> 63 ? ~word : word) >> (64 - key_bits);
}

//! Silence and dotting would fit anywhere.
bool is_telling(std::uint64_t word)
{
    const int changes = ones(word ^ word << 1);
    return changes >= 4 && changes <= 60;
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
    const double usual = d_usual_errors + 4 * std::sqrt(d_usual_errors) + 0.5;
    const double allowed =
        is_lenient() ? most_errors : std::min<double>(usual, most_errors);
    return covers(a, place, place + block) && errors(a, place, place + block) <= allowed;
}

bool stream_comparator::is_lenient() const noexcept
{
    return d_searched >= 0 && (d_is_last_search || d_searched - d_place > strict_search);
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

//! Where, among bits that both explain, to change alignments for the fewest errors.
std::int64_t stream_comparator::handover(alignment next,
                                         std::int64_t from,
                                         std::int64_t to) const noexcept
{
    std::int64_t best = from, excess = 0;
    for (std::int64_t bit = from; bit < to; ++bit) {
        excess += errors(d_alignment, bit, bit + 1) - errors(next, bit, bit + 1);
        if (excess <= 0) {
            excess = 0;
            best = bit + 1;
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
        if (improve())
            continue;
        if (fits(d_alignment, d_place) && fits(d_alignment, d_place + block))
            score_to(d_place + block);
        else
            d_searched = d_place + (fits(d_alignment, d_place) ? block : 0);
    }
    return false;
}

//! Returns whether it has moved to a better alignment.
bool stream_comparator::improve()
{
    if (d_usual_errors < 2 || d_place < d_next_doubt ||
        !covers(d_alignment, d_place, d_place + 2 * block))
        return false;
    d_next_doubt = d_place + strict_search;
    index_sent();
    for (std::int64_t place = d_place; place < d_place + block; ++place) {
        const auto found = look_up(place);
        if (found && 4 * errors(*found, place, place + block) + 8 <
                         errors(d_alignment, place, place + block)) {
            d_usual_errors = errors(*found, place, place + block);
            slip_to(*found, place);
            return true;
        }
    }
    return false;
}

//! Returns whether it has locked.
bool stream_comparator::search()
{
    index_sent();
    for (; d_searched + block <= d_received.end(); ++d_searched) {
        const std::int64_t place = d_searched;
        const auto found = look_up(place);
        const bool is_overdue =
            d_is_last_search || place - d_place > pending_when_lost / 2;
        const bool stays = (found || place % block == 0) &&
                           (is_overdue || is_telling(d_received.word(place))) &&
                           fits(d_alignment, place) &&
                           (!found || errors(d_alignment, place, place + block) <=
                                          errors(*found, place, place + block));
        if (!stays && !found)
            continue;
        slip_to(stays ? d_alignment : *found, place);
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
    if (!d_maybe_indexed[hash_of(key_of(word))] || !is_telling(word))
        return std::nullopt;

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
        // A false leap would lose our place for good, so a leap needs more evidence.
        const bool is_leap = std::abs(sent_place - expected) > behind / 2 && d_has_locked;
        const std::int64_t end = std::min({ place + (is_leap ? 4 : 1) * block,
                                            d_received.end(),
                                            d_sent.end() - a.lead });
        if (fits(a, place) && fits(a, end - block) &&
            (!best || std::abs(a.lead - d_alignment.lead) <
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
        std::int64_t start = stretch(found, place, d_place, ber);
        if (d_has_locked) {
            std::int64_t end = stretch(d_alignment, d_place, place, ber);
            if (end > start)
                start = end = handover(found, start, end);
            score_to(end);
            // A step back into the last gap shows that it was not lost after all.
            const std::int64_t gap =
                std::max(start + found.lead - d_sent_scored, -d_last_gap);
            d_counts.bits_lost += gap;
            d_last_gap = gap > 0 ? gap : d_last_gap + gap;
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
    const std::int64_t bits = place - d_place,
                       wrong = errors(d_alignment, d_place, place);
    const double in_a_block = std::min<double>(double(wrong) * block / bits, most_errors);
    d_usual_errors += (in_a_block - d_usual_errors) * bits / (bits + strict_search);
    d_group_errors += wrong;
    d_group_bits += bits;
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
    for (const bool is_last : { false, true }) {
        d_is_last_search = is_last;
        if (d_searched >= 0)
            d_searched = d_place; // what was sent last may not have been there to find
        advance();
    }
    d_is_last_search = false;
    const std::int64_t end = std::min(d_received.end(), d_sent.end() - d_alignment.lead);
    const bool rest_fits =
        (d_searched < 0 || d_has_locked) && covers(d_alignment, d_place, end) &&
        end > d_place &&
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
