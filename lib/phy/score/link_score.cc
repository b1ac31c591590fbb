// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/score/link_score.h"

#include <cmath>

namespace gr::afec {
namespace {

// The link is unavailable during each span of ten frames that loses 30% or more.
constexpr std::uint64_t span_length = 10;
constexpr double unavailable_loss = 0.3;

} // namespace

void link_score::stretches::close(bool good) noexcept
{
    good_share.add(good ? open_frames : 0, open_frames);
    open_frames = 0;
}

void link_score::tally::add(const frame_score& frame)
{
    loss.add(frame.lost, 1);
    channel.add(frame.channel_errors, frame.channel_bits);
    residual.add(frame.residual_errors, frame.residual_bits);
    payload_bits += frame.payload_bits;
    resent_frames += frame.resent_share;
    bits_by_delay[frame.delay_frames] += frame.payload_bits;
    ++spans.open_frames;
    ++seconds.open_frames;
}

void link_score::add(const std::string& rung, const frame_score& frame)
{
    if (d_total.spans.open_frames == span_length) {
        close_all(&tally::spans, span_is_available());
        d_span_lost = 0;
    }
    if (const double second = std::floor(frames() * d_frame_s + 1e-9);
        second > d_second) {
        close_all(&tally::seconds, d_second_lost == 0);
        d_second_lost = 0;
        d_second = second;
    }
    d_total.add(frame);
    d_rungs[rung].add(frame);
    d_span_lost += frame.lost;
    d_second_lost += frame.lost;
}

bool link_score::span_is_available() const noexcept
{
    return d_span_lost < unavailable_loss * d_total.spans.open_frames - 1e-9;
}

void link_score::close_all(stretches tally::* kind, bool good)
{
    for (auto& [name, t] : d_rungs)
        (t.*kind).close(good);
    (d_total.*kind).close(good);
}

link_statistics link_score::summary(tally t) const
{
    t.spans.close(span_is_available());
    t.seconds.close(d_second_lost == 0);
    link_statistics s;
    s.frames = t.loss.trials();
    s.frames_lost = t.loss.hits();
    s.symbols = s.frames * d_frame_symbols;
    s.payload_bits = t.payload_bits;
    s.channel_ber = t.channel.result();
    s.residual_ber = t.residual.result();
    s.frame_loss = t.loss.result();
    s.availability = t.spans.good_share.result();
    s.error_free_seconds = t.seconds.good_share.result();
    s.resent_share = s.frames > 0 ? t.resent_frames / s.frames : 0;
    std::uint64_t sooner = 0;
    for (const auto& [frames, bits] : t.bits_by_delay) {
        if (sooner < 0.95 * s.payload_bits)
            s.delay_p95_s = frames * d_frame_s;
        if (sooner < 0.99 * s.payload_bits)
            s.delay_p99_s = frames * d_frame_s;
        sooner += bits;
    }

    // Goodput is uncertain by as much as the share of frames that arrive.
    const double arrived = s.frames - s.frames_lost;
    const double full = arrived > 0 ? s.payload_bits / (arrived * d_frame_symbols) : 0;
    s.goodput = { s.symbols > 0 ? double(s.payload_bits) / s.symbols : 0,
                  full * (1 - s.frame_loss.high),
                  full * (1 - s.frame_loss.low) };
    return s;
}

link_statistics link_score::total() const { return summary(d_total); }

std::map<std::string, link_statistics> link_score::by_rung() const
{
    std::map<std::string, link_statistics> result;
    for (const auto& [name, t] : d_rungs)
        result[name] = summary(t);
    return result;
}

} // namespace gr::afec
