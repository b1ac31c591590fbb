// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/stream_sender.h"

#include <algorithm>

namespace gr::afec {

stream_sender::stream_sender(std::uint16_t stream, std::uint8_t flags)
    : d_stream(stream), d_flags(flags)
{
}

bool stream_sender::finished() const noexcept
{
    return reliable() ? d_confirmed : d_end_frames >= end_announcements;
}

stream_sender::piece stream_sender::cut(std::size_t capacity, symbol_count length)
{
    if (d_base == d_sent && d_end_frames == 0)
        d_stalled = 0;

    frame_fields fields;
    fields.stream = d_stream;
    fields.sequence = static_cast<std::uint16_t>(d_frames);
    fields.flags = d_flags | (d_must_skip ? frame_fields::skip : 0);

    const auto bytes = d_must_skip ? byte_range{ d_base, d_base } : choose(capacity);
    d_must_skip = false;
    fields.offset = bytes.begin;
    fields.length = static_cast<std::uint16_t>(bytes.end - bytes.begin);
    if (d_closed && bytes.end == pushed()) {
        fields.flags |= frame_fields::end;
        d_end_frames = std::min(d_end_frames + 1, end_announcements);
    }

    const piece result{ fields, d_kept.data() + (bytes.begin - d_base) };
    if (!reliable())
        forget_before(d_sent);
    else if (fields.length > 0)
        d_flights.push_back({ bytes, d_frames });
    ++d_frames;
    d_stalled += length;
    return result;
}

byte_range stream_sender::choose(std::size_t capacity)
{
    if (!d_resends.empty()) {
        auto& lost = d_resends.back();
        const byte_range bytes{ lost.begin, std::min(lost.end, lost.begin + capacity) };
        lost.begin = bytes.end;
        if (lost.begin == lost.end)
            d_resends.pop_back();
        d_resent += bytes.end - bytes.begin;
        return bytes;
    }
    const byte_range bytes{
        d_sent, std::min({ d_sent + capacity, pushed(), d_base + reliable_window_bytes })
    };
    d_sent = bytes.end;
    return bytes;
}

void stream_sender::confirm(const receipt& news)
{
    if (!reliable() || news.as_of.stream != d_stream || d_frames == 0)
        return;
    if (news.missing.empty()) {
        d_confirmed = d_end_frames > 0;
        return;
    }

    // The receiver counts slots, so while we send nothing its number runs ahead of ours.
    // Then every frame has had its chance.
    std::uint64_t age = static_cast<std::uint16_t>(d_frames - 1 - news.as_of.sequence);
    if (age >= std::min<std::uint64_t>(d_frames, 0x8000))
        age = 0;
    const auto covered = [&](const flight& f) { return f.frame + age < d_frames; };
    d_flights.erase(std::remove_if(d_flights.begin(), d_flights.end(), covered),
                    d_flights.end());

    // A receiver that joined late asks for bytes that are gone.
    d_must_skip = news.missing.front().begin < d_base;
    d_skipped = d_must_skip ? d_base : d_skipped;
    forget_before(std::min(news.missing.front().begin, d_sent));
    plan_resends(news.missing);
}

//! What is missing, was sent, and is not on its way, is lost.
void stream_sender::plan_resends(const std::vector<byte_range>& missing)
{
    std::sort(d_flights.begin(), d_flights.end(), [](const auto& a, const auto& b) {
        return a.bytes.begin < b.bytes.begin;
    });
    d_resends.clear();
    auto next = d_flights.begin();
    std::uint64_t at = d_base;
    for (const auto& range : missing) {
        const std::uint64_t end = std::min(range.end, d_sent);
        at = std::max(at, range.begin);
        for (; next != d_flights.end() && next->bytes.begin < end; ++next) {
            if (at < next->bytes.begin)
                d_resends.push_back({ at, next->bytes.begin });
            at = std::max(at, next->bytes.end);
        }
        if (at < end)
            d_resends.push_back({ at, end });
        at = std::max(at, end);
    }
    std::reverse(d_resends.begin(), d_resends.end());
}

void stream_sender::forget_before(std::uint64_t offset)
{
    if (offset <= d_base)
        return;
    d_kept.pop(offset - d_base);
    d_base = offset;
    d_stalled = 0;
}

} // namespace gr::afec
