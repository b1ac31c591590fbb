// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/stream_receiver.h"

#include <algorithm>

namespace gr::afec {

void stream_receiver::accept(const frame_fields& fields,
                             const std::uint8_t* payload,
                             std::size_t age)
{
    // Only a stream that is resent goes back, so otherwise that means a sender that
    // started again under the same number, as when recordings are joined.
    const bool resent = fields.resent();
    if (d_streams == 0 || fields.stream != d_latest.stream ||
        (fields.flags ^ d_latest.flags) & frame_fields::reliable ||
        (!resent && fields.offset < d_cursor))
        begin(fields, age);

    const std::uint64_t end = fields.offset + fields.length;
    d_latest = fields;
    d_sequence = fields.sequence + age;
    d_highest = std::max(d_highest, end);
    d_unread = 0;
    if (resent)
        d_tail_slots = std::max<std::uint64_t>(d_answer_slots, end_announcements - 1);
    else if (fields.flags & frame_fields::end && !d_length)
        d_tail_slots = end_announcements - 1;
    if (fields.flags & frame_fields::end)
        d_length = end;

    if (!resent || fields.flags & frame_fields::skip)
        settle_before(fields.offset);
    else if (end > reliable_window_bytes)
        settle_before(end - reliable_window_bytes);

    if (fields.offset > d_cursor) {
        hold(fields.offset, payload, fields.length);
        if (fields.lifetime > 0 && d_waiting.size() < frame_fields::longest_lifetime)
            d_waiting.push_back(fields);
    } else if (end > d_cursor) {
        d_out.deliver(payload + (d_cursor - fields.offset), end - d_cursor);
        d_cursor = end;
        settle_before(d_cursor);
    }
}

void stream_receiver::pass_slot(bool unread) noexcept
{
    ++d_sequence;
    if (d_tail_slots > 0)
        --d_tail_slots;
    else
        d_unread += unread;
}

void stream_receiver::expire()
{
    for (const auto& word : d_waiting) {
        if (std::uint16_t(d_sequence - word.sequence) >= word.lifetime)
            settle_before(word.offset);
    }
    const auto is_settled = [&](const auto& word) { return word.offset <= d_cursor; };
    d_waiting.erase(std::remove_if(d_waiting.begin(), d_waiting.end(), is_settled),
                    d_waiting.end());
}

void stream_receiver::flush() { settle_before(d_highest); }

void stream_receiver::begin(const frame_fields& fields, std::size_t age)
{
    // The frame's number tells how many of those before it were its own stream's.
    d_strays += d_unread - std::min<std::uint64_t>(d_unread, fields.sequence + age);
    flush();
    d_cut_short += d_streams > 0 && !ended();
    ++d_streams;
    d_waiting.clear();
    d_cursor = d_highest = 0;
    d_length.reset();
    d_out.begin_stream(fields.flags & frame_fields::pdus);
}

//! Gives up on the gaps before `offset`, and delivers the held bytes that then follow on.
void stream_receiver::settle_before(std::uint64_t offset)
{
    const auto lose_before = [&](std::uint64_t end) {
        if (end > d_cursor) {
            d_out.lose(end - d_cursor);
            d_cursor = end;
        }
    };
    for (auto run = d_held.begin();
         run != d_held.end() && run->first <= std::max(offset, d_cursor);
         run = d_held.erase(run)) {
        lose_before(run->first);
        deliver_held(run->second);
    }
    lose_before(offset);
}

void stream_receiver::hold(std::uint64_t offset, const std::uint8_t* bytes, std::size_t n)
{
    if (n == 0)
        return;
    d_ring.resize(reliable_window_bytes);
    const std::size_t at = offset % d_ring.size(),
                      before_wrap = std::min(n, d_ring.size() - at);
    std::copy_n(bytes, before_wrap, &d_ring[at]);
    std::copy(bytes + before_wrap, bytes + n, d_ring.begin());

    // Extend the run that these bytes touch, or start one, then absorb those it reaches.
    auto run = d_held.upper_bound(offset);
    if (run != d_held.begin() && std::prev(run)->second >= offset)
        --run;
    else
        run = d_held.emplace_hint(run, offset, offset);
    run->second = std::max(run->second, offset + n);
    for (auto next = std::next(run); next != d_held.end() && next->first <= run->second;
         next = d_held.erase(next))
        run->second = std::max(run->second, next->second);
}

void stream_receiver::deliver_held(std::uint64_t end)
{
    while (d_cursor < end) {
        const std::size_t at = d_cursor % d_ring.size();
        const std::size_t n = std::min<std::uint64_t>(end - d_cursor, d_ring.size() - at);
        d_out.deliver(&d_ring[at], n);
        d_cursor += n;
    }
}

std::optional<frame_id> stream_receiver::last_slot() const
{
    return d_streams > 0 ? std::optional(frame_id{ d_latest.stream, d_sequence })
                         : std::nullopt;
}

std::optional<receipt> stream_receiver::make_receipt() const
{
    if (!d_latest.resent())
        return std::nullopt;
    receipt news{ { d_latest.stream, d_sequence }, {} };
    std::uint64_t at = d_cursor;
    for (const auto& [begin, end] : d_held) {
        if (news.missing.size() + 1 == receipt::most_ranges)
            break;
        news.missing.push_back({ at, begin });
        at = end;
    }
    if (const auto length = std::min(d_length.value_or(endless), endless); at < length)
        news.missing.push_back({ at, length });
    return news;
}

} // namespace gr::afec
