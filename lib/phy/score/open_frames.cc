// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/score/open_frames.h"

#include <algorithm>
#include <utility>

namespace gr::afec {
namespace {

constexpr std::size_t most_frames = 1 << 16;

//! Past its lifetime, a word that was begun again can still wait for the next one's.
constexpr std::uint64_t grace_frames = 8;

} // namespace

void open_frames::add(frame f,
                      const stream_progress& received,
                      const stream_progress* sent)
{
    if (received.streams > d_streams && std::exchange(d_streams, received.streams) > 0) {
        d_obsolete = d_frames.size();
        d_named = 0;
        d_lost.clear();
    }
    d_silent_frames = received.age != stream_progress::no_word ? 0 : d_silent_frames + 1;
    const stream_progress& known = sent ? *sent : received;
    f.score.resent_share = known.resent_share;
    d_frames.push_back({ std::move(f),
                         known.lifetime,
                         sent ? std::optional(sent->bytes) : std::nullopt,
                         known.is_new });
    if (!sent && received.age < d_frames.size())
        name_bytes(received.bytes, received.age);
    if (received.lost.end > received.lost.begin)
        d_lost.push_back(received.lost);
    if (d_lost.size() > most_frames)
        d_lost.pop_front();

    d_settled = std::max(d_settled, d_obsolete);
    for (; d_settled < d_frames.size(); ++d_settled) {
        auto& e = d_frames[d_settled];
        if (e.lifetime > 0 && !(e.bytes && e.bytes->end <= received.settled))
            break;
        e.settled_age = d_frames.size() - 1 - d_settled;
    }
}

//! The bytes between these and the last are shared among the frames between.
void open_frames::name_bytes(stream_progress::range bytes, std::size_t age)
{
    if (bytes.begin < d_named)
        return;
    const auto own = d_frames.end() - 1 - age;
    auto first = own;
    while (first != d_frames.begin() && !(first - 1)->bytes && (first - 1)->lifetime > 0)
        --first;
    auto sharers = std::count_if(first, own, [](const entry& e) { return e.is_new; });
    for (; first != own; ++first) {
        const std::uint64_t begin = d_named;
        if (first->is_new)
            d_named += (bytes.begin - begin) / sharers--;
        first->bytes = { begin, d_named };
    }
    own->bytes = bytes;
    d_named = bytes.end;
}

std::uint64_t open_frames::lost_among(stream_progress::range bytes) const
{
    auto gap = std::partition_point(d_lost.begin(), d_lost.end(), [&](auto range) {
        return range.end <= bytes.begin;
    });
    std::uint64_t lost = 0;
    for (; gap != d_lost.end() && gap->begin < bytes.end; ++gap)
        lost += std::min(gap->end, bytes.end) - std::max(gap->begin, bytes.begin);
    return lost;
}

std::optional<open_frames::frame> open_frames::take(bool end)
{
    if (d_frames.empty())
        return std::nullopt;
    entry& e = d_frames.front();
    const std::uint64_t age = d_frames.size() - 1;
    // A receiver that hears nothing more cannot tell what it has lost.
    const bool is_overdue = age > e.lifetime + grace_frames || age >= most_frames;
    if (!e.settled_age && !is_overdue && !end && d_obsolete == 0)
        return std::nullopt;

    if (auto& score = e.f.score; e.lifetime > 0) {
        const bool is_pursued = e.lifetime == stream_progress::for_ever
                                    ? d_silent_frames < 4 * grace_frames
                                    : age < e.lifetime;
        const bool is_on_its_way = !e.settled_age && is_pursued;
        if (e.settled_age) {
            const std::uint64_t lost = lost_among(*e.bytes);
            score.lost = lost > 0;
            score.payload_bits = 8 * (e.bytes->end - e.bytes->begin - lost);
            score.delay_frames = 1 + *e.settled_age;
        }
        score.lost &= !is_on_its_way && (e.is_new || !e.f.was_read);
        score.payload_bits *= e.is_new;
        if (!score.lost) {
            score.residual_errors = 0;
            score.residual_bits = score.payload_bits;
        }
    }
    frame f = std::move(e.f);
    d_frames.pop_front();
    d_settled -= d_settled > 0;
    d_obsolete -= d_obsolete > 0;
    return f;
}

} // namespace gr::afec
