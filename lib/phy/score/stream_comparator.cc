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

//! A search allows no more errors than usual in its first bits.
constexpr std::int64_t strict_search = 2048;

//! A search's first reach, and the one that it has before it allows more errors.
constexpr std::int64_t first_reach = 1 << 15, lenient_reach = 1 << 17;

//! No step reads further than this beyond its place, or beyond its reach.
constexpr std::int64_t step_bits = 5 * block;

//! Fewer unexplained bits than this may be a good packet that is too short to find.
//! Between two slips they may be more, as a file can have long stretches with no
//! landmark.
constexpr std::int64_t least_garbled = 2 * block, least_garbled_at_slip = 8 * block;

//! With this many errors in a block, the alignment may be that of a like part of a file.
constexpr double doubtful_errors = 2;

//! The sent stream is indexed by words of this many bits, end to end.
constexpr std::int64_t key_bits = 32;

//! How far back a slip may go, and the length of a search that means the lock is lost.
constexpr std::int64_t behind = 1 << 19, pending_when_lost = 1 << 15;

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
    const std::int64_t limit = expected(cursor()) + d_window + 2 * step_bits;
    return std::max<std::int64_t>(limit - d_sent.end(), 0) / 8;
}

// One source may feed both sides. Then the received stream runs on while we wait for the
// sent one: by a reach, and by as much as may have been inserted into it.
std::size_t stream_comparator::room_for_received() const noexcept
{
    const std::int64_t limit = cursor() + 2 * d_window + behind;
    return std::max<std::int64_t>(limit - d_received.end(), 0) / 8;
}

void stream_comparator::push_sent(const std::uint8_t* bytes, std::size_t n)
{
    d_sent.forget_before(d_oldest_sent);
    d_sent.push(bytes, n);
}

void stream_comparator::push_received(const std::uint8_t* bytes, std::size_t n)
{
    d_received.forget_before(d_place);
    d_received.push(bytes, n);
}

void stream_comparator::set_ended(bool sent, bool received) noexcept
{
    d_sent_ended = sent;
    d_received_ended = received;
}

bool stream_comparator::is_finished() const noexcept
{
    return d_received_ended && d_place == d_received.end();
}

void stream_comparator::skip_outage()
{
    d_outage = d_sent.end() - d_received.end() - d_alignment.lead;
    d_oldest_sent = std::max(d_oldest_sent, d_sent.end() - d_window - behind);
    start_search(d_place);
}

//! Where in the sent stream to look first for a received bit.
std::int64_t stream_comparator::expected(std::int64_t place) const noexcept
{
    return place + d_alignment.lead + d_outage;
}

//! Whether all that the next step may read is here, or will never be.
bool stream_comparator::has_arrived(std::int64_t reach) const noexcept
{
    return (d_received_ended || cursor() + step_bits <= d_received.end()) &&
           (d_sent_ended || expected(cursor()) + reach + step_bits <= d_sent.end());
}

bool stream_comparator::covers(alignment a,
                               std::int64_t from,
                               std::int64_t to) const noexcept
{
    return from + a.lead >= d_oldest_sent && to + a.lead <= d_sent.end();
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
    return d_search &&
           (d_search->is_last || d_search->place - d_search->from > strict_search);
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

bool stream_comparator::advance(std::int64_t bits)
{
    while (d_seen < bits) {
        if (is_finished() || !(d_search ? search() : follow()))
            return false;
        d_seen = std::max(d_seen, cursor());
    }
    return true;
}

//! One step while locked. Like search(), it returns false if it has to wait.
bool stream_comparator::follow()
{
    // A wrong lock on a like part of a file ends once the reach has grown to the right
    // one.
    const bool doubts = d_usual_errors >= doubtful_errors && d_place >= d_next_doubt;
    const std::int64_t reach =
        std::min(std::max((d_place - d_last_clean) / 4, first_reach), d_window);
    if (!has_arrived(doubts ? reach : 0))
        return false;
    if (d_place + 2 * block > d_received.end())
        return finish();
    if (doubts && improve(reach))
        return true;

    // A slip in one block shows for certain only in the next.
    d_last_fit = d_place;
    if (!fits(d_alignment, d_place))
        start_search(d_place);
    else if (!fits(d_alignment, d_place + block))
        start_search(d_place + block);
    else
        score_to(d_place + block);
    return true;
}

//! Returns whether it has moved to a better alignment.
bool stream_comparator::improve(std::int64_t reach)
{
    d_next_doubt = d_place + strict_search;
    if (!covers(d_alignment, d_place, d_place + 2 * block))
        return false;
    index_sent(expected(d_place + block) + reach);
    for (std::int64_t place = d_place; place < d_place + block; ++place) {
        const auto found = look_up(place, reach);
        if (found && 4 * errors(*found, place, place + block) + 8 <
                         errors(d_alignment, place, place + block)) {
            d_usual_errors = errors(*found, place, place + block);
            slip_to(*found, place);
            return true;
        }
    }
    return false;
}

void stream_comparator::start_search(std::int64_t place)
{
    d_search = { place, place, std::min(first_reach, d_window) };
}

//! Tries the next block of places. A pass goes as far into the received stream as it
//! reaches into the sent one, except that the first are short and the widest has no end.
bool stream_comparator::search()
{
    search_pass& pass = *d_search;
    if (!has_arrived(pass.reach))
        return false;
    index_sent(expected(pass.place + block) + pass.reach);
    const std::int64_t end = d_received.end() - block + 1;
    for (const auto stop = std::min(pass.place + block, end); pass.place < stop;
         ++pass.place) {
        if (relock(pass.place))
            return true;
    }

    const std::int64_t length = pass.reach < lenient_reach ? strict_search : pass.reach;
    if (pass.reach < d_window) {
        if (pass.place >= std::min(pass.from + length, end))
            pass = { pass.from, pass.from, std::min(2 * pass.reach, d_window) };
    } else if (pass.place >= end) {
        if (pass.is_last)
            return finish();
        pass = { d_place, d_place, d_window, true };
    } else if (pass.place - d_place > d_window + behind) { // too long to keep
        const std::int64_t place = d_place + group_bits;
        score_to(garbled_to(place));
        leave_unmatched_to(place);
    }
    return true;
}

//! Ends the search if the block at `place` fits some alignment.
bool stream_comparator::relock(std::int64_t place)
{
    const auto found = look_up(place, d_search->reach);
    const bool is_overdue = d_search->is_last || place - d_place > pending_when_lost / 2;
    const bool stays = (found || place % block == 0) &&
                       (is_overdue || is_telling(d_received.word(place))) &&
                       fits(d_alignment, place) &&
                       (!found || errors(d_alignment, place, place + block) <=
                                      errors(*found, place, place + block));
    if (!stays && !found)
        return false;
    d_outage = 0;
    slip_to(stays ? d_alignment : *found, place);
    d_search.reset();
    return true;
}

//! Counts the last bits, which are too few to follow or have been searched in vain.
bool stream_comparator::finish()
{
    const std::int64_t end = std::min(d_received.end(), d_sent.end() - d_alignment.lead);
    const bool rest_fits =
        (!d_search || d_has_locked) && covers(d_alignment, d_place, end) &&
        end > d_place &&
        errors(d_alignment, d_place, end) * block <= most_errors * (end - d_place);
    if (rest_fits) {
        score_to(end);
    } else if (d_has_locked) {
        score_to(stretch(d_alignment, d_place, d_received.end(), 0.1));
        score_to(garbled_to(end));
    }
    leave_unmatched_to(d_received.end());
    if (d_search)
        start_search(d_place);
    return true;
}

void stream_comparator::index_sent(std::int64_t to)
{
    const std::int64_t first = (d_oldest_sent + key_bits - 1) / key_bits * key_bits;
    const std::int64_t useful = std::max<std::int64_t>(d_indexed - first, 0);
    if (d_maybe_indexed.empty() ||
        std::int64_t(d_index.size()) * key_bits > useful + d_window + behind) {
        d_index.clear(); // much of it has been forgotten
        d_maybe_indexed.assign(1 << hash_bits, false);
        d_indexed = 0;
    }
    to = std::min(to, d_sent.end() - block);
    for (d_indexed = std::max(d_indexed, first); d_indexed <= to; d_indexed += key_bits) {
        const std::uint32_t key = key_of(d_sent.word(d_indexed));
        d_index.emplace(key, d_indexed);
        d_maybe_indexed[hash_of(key)] = true;
    }
}

//! Of the places where the word was sent, tries the nearest on each side of the expected.
std::optional<stream_comparator::alignment>
stream_comparator::look_up(std::int64_t place, std::int64_t reach) const
{
    const std::uint64_t word = d_received.word(place);
    if (!d_maybe_indexed[hash_of(key_of(word))] || !is_telling(word))
        return std::nullopt;

    const std::int64_t centre = std::max(expected(place), d_oldest_sent);
    const auto after = d_index.lower_bound({ key_of(word), centre });
    const auto before = after == d_index.begin() ? d_index.end() : std::prev(after);
    std::optional<alignment> best;
    std::int64_t nearest = reach + 1;
    for (const auto entry : { before, after }) {
        if (entry == d_index.end() || entry->first != key_of(word))
            continue;
        const std::int64_t sent_place = entry->second,
                           distance = std::abs(sent_place - centre);
        if (sent_place < d_oldest_sent || distance >= nearest)
            continue;
        const alignment a{ sent_place - place,
                           (word ^ d_sent.word(sent_place)) >> 63 != 0 };
        // A false leap would lose our place for good, so a leap needs more evidence.
        const bool is_leap = distance > behind / 2 && d_has_locked;
        const std::int64_t end = std::min({ place + (is_leap ? 4 : 1) * block,
                                            d_received.end(),
                                            d_sent.end() - a.lead });
        if (fits(a, place) && fits(a, end - block)) {
            best = a;
            nearest = distance;
        }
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
            const auto replaced = std::min(start, start + found.lead - d_alignment.lead);
            if (replaced - end >= least_garbled_at_slip)
                score_to(garbled_to(replaced));
            // A step back into the last gap shows that it was not lost after all.
            const std::int64_t gap =
                std::max(start + found.lead - d_sent_scored, -d_last_gap);
            d_counts.bits_lost += gap;
            d_last_gap = gap > 0 ? gap : d_last_gap + gap;
            d_counts.slips += !is_same;
        } else if (const auto first = std::max(d_place, d_oldest_sent - found.lead);
                   start - first >= least_garbled) {
            start = first;
        }
        d_counts.bits_unmatched += start - d_place;
        d_place = start;
        d_alignment = found;
    }
    score_to(place + 1);
}

//! How far towards `place` to count bits that nothing explains as the last alignment's
//! errors. Were they all left unmatched, a broken link would read as a perfect one.
std::int64_t stream_comparator::garbled_to(std::int64_t place) const noexcept
{
    place = std::min(place, d_sent.end() - d_alignment.lead);
    const bool counts = d_has_locked && place - d_place >= least_garbled &&
                        covers(d_alignment, d_place, place);
    return counts ? place : d_place;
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
    d_oldest_sent = std::max(d_oldest_sent, d_sent_scored - behind);
    d_last_clean = d_usual_errors < doubtful_errors ? place : d_last_clean;
    d_has_locked = true;
}

void stream_comparator::leave_unmatched_to(std::int64_t place)
{
    d_counts.bits_unmatched += place - d_place;
    d_place = place;
    d_oldest_sent =
        std::max(d_oldest_sent, std::min(expected(place), d_sent.end()) - d_window);
}

bool stream_comparator::is_locked() const noexcept
{
    return d_has_locked && (!d_search || d_seen - d_last_fit < pending_when_lost);
}

//! The counts, were the present alignment followed as far as `place`.
comparison_statistics stream_comparator::counts_to(std::int64_t place) const noexcept
{
    auto compared = d_errors;
    compared.add(d_group_errors, d_group_bits);
    compared.add(errors(d_alignment, d_place, place), place - d_place);

    auto s = d_counts;
    s.bits = compared.trials();
    s.errors = compared.hits();
    s.ber = compared.measured();
    s.delay_bits = -d_alignment.lead;
    s.inverted = d_alignment.inverted;
    s.locked = is_locked();
    return s;
}

comparison_statistics stream_comparator::statistics() const noexcept
{
    const std::int64_t place = is_locked() ? d_place : garbled_to(d_seen);
    auto s = counts_to(place);
    s.bits_unmatched += d_search ? d_seen - place : 0;
    return s;
}

} // namespace gr::afec
