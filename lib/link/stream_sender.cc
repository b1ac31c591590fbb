// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/stream_sender.h"

#include <algorithm>
#include <utility>

namespace gr::afec {

stream_sender::stream_sender(std::uint16_t stream, std::uint8_t flags)
    : d_stream(stream), d_flags(flags)
{
}

void stream_sender::set_lifetime(std::uint16_t frames, bool spread) noexcept
{
    d_lifetime = reliable() ? 0 : frames;
    d_spread = spread && d_lifetime > 0;
}

frame_fields stream_sender::fields() const noexcept
{
    frame_fields fields;
    fields.stream = d_stream;
    fields.sequence = static_cast<std::uint16_t>(d_frames);
    fields.flags = d_flags;
    fields.lifetime = d_lifetime;
    fields.spread = d_spread;
    return fields;
}

bool stream_sender::finished() const noexcept
{
    return d_confirmed ||
           (!reliable() && d_end_frames >= end_announcements && !has_outstanding());
}

std::size_t stream_sender::next_resend() const noexcept
{
    return d_resends.empty() || d_must_skip
               ? 0
               : d_resends.back().end - d_resends.back().begin;
}

stream_sender::piece stream_sender::cut(std::size_t capacity)
{
    if (d_base == d_sent && d_end_frames == 0)
        d_stalled = 0;

    const std::uint64_t sent_before = d_sent;
    const auto bytes = d_must_skip ? byte_range{ d_base, d_base } : choose(capacity);
    auto fields = this->fields();
    fields.flags |= std::exchange(d_must_skip, false) ? frame_fields::skip : 0;
    fields.offset = bytes.begin;
    fields.length = static_cast<std::uint16_t>(bytes.end - bytes.begin);
    if (d_closed && bytes.end == pushed()) {
        fields.flags |= frame_fields::end;
        d_end_frames = std::min(d_end_frames + 1, end_announcements);
    }
    if (d_sent > sent_before && !reliable() && fields.resent())
        d_births.push_back({ d_sent, d_frames });
    return { fields,
             d_kept.data() + (bytes.begin - d_base),
             d_sent > sent_before,
             deadline_of(bytes.begin) };
}

std::uint64_t stream_sender::deadline_of(std::uint64_t offset) const
{
    const auto found =
        std::partition_point(d_births.begin(), d_births.end(), [&](const birth& b) {
            return b.end <= offset;
        });
    return found == d_births.end() ? UINT64_MAX : found->frame + d_lifetime;
}

void stream_sender::advance(symbol_count length)
{
    ++d_frames;
    d_stalled += length;
    const bool keeps = fields().resent();
    for (;
         !d_births.empty() && (!keeps || d_births.front().frame + d_lifetime < d_frames);
         d_births.pop_front())
        forget_before(d_births.front().end);
    if (!keeps)
        forget_before(d_sent);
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

std::optional<std::uint64_t> stream_sender::frames_covered(const receipt& news) const
{
    if (!fields().resent() || news.as_of.stream != d_stream || d_frames == 0)
        return std::nullopt;
    // The receiver counts slots, so while we send nothing its number runs ahead of ours.
    // Then every frame has had its chance.
    const std::uint64_t age =
        static_cast<std::uint16_t>(d_frames - 1 - news.as_of.sequence);
    return d_frames - (age < std::min<std::uint64_t>(d_frames, 0x8000) ? age : 0);
}

void stream_sender::confirm(const receipt& news, std::vector<byte_range> on_their_way)
{
    if (news.missing.empty()) {
        d_confirmed = d_end_frames > 0;
        return;
    }
    // A receiver that joined late asks for bytes that are gone.
    d_must_skip = reliable() && news.missing.front().begin < d_base;
    d_skipped = d_must_skip ? d_base : d_skipped;
    forget_before(std::min(news.missing.front().begin, d_sent));
    plan_resends(news.missing, std::move(on_their_way));
}

//! What is missing, was sent, and is not on its way, is lost.
void stream_sender::plan_resends(const std::vector<byte_range>& missing,
                                 std::vector<byte_range> spared)
{
    std::sort(
        spared.begin(), spared.end(), [](auto a, auto b) { return a.begin < b.begin; });
    d_resends.clear();
    auto next = spared.begin();
    std::uint64_t at = d_base;
    for (const auto& range : missing) {
        const std::uint64_t end = std::min(range.end, d_sent);
        at = std::max(at, range.begin);
        for (; next != spared.end() && next->begin < end; ++next) {
            if (at < next->begin)
                d_resends.push_back({ at, next->begin });
            at = std::max(at, next->end);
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
    while (!d_resends.empty() && d_resends.back().end <= d_base)
        d_resends.pop_back();
    if (!d_resends.empty())
        d_resends.back().begin = std::max(d_resends.back().begin, d_base);
    d_stalled = 0;
}

} // namespace gr::afec
