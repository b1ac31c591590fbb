// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/duplex.h"

namespace gr::afec {
namespace {

constexpr std::uint64_t most_unsent = 3;

//! After this many reports have failed to come, the far end may not be reading our rung.
constexpr double missed_reports = 3.5;

//! A direction is down after this long, and this many reports, with no sign of it.
constexpr double down_s = 1, down_reports = 5;

constexpr double silent_slots = 3;

} // namespace

duplex::duplex(sender& own,
               link_time time,
               symbol_count report_interval,
               const std::string& key)
    : d_sender(own), d_time(time), d_report_interval(report_interval)
{
    if (!key.empty())
        d_authenticator.emplace(key, "AFEC frame 1", silent_slots, true);
}

void duplex::send(report own)
{
    if (own.frames == 0)
        return;
    d_status.receiving.esn0_db = own.esn0 ? own.esn0->mean_db : NAN;
    own.source = own.bits = own.bits_corrected = 0; // which saves their room
    // Only one leaves with each frame, so a backlog of frequent ones would never clear.
    if (d_unsent.size() >= std::min(own.frames, most_unsent))
        d_unsent.pop_front();
    d_unsent.push_back(std::move(own));
}

// A report goes once for certain, and again in each frame that has room to spare. While
// the far end's reports are missing, both directions may have faded below their rungs,
// and neither end could tell the other. So ours then go on the strongest rung.
outgoing_frame duplex::next()
{
    const rung* on = &d_sender.current();
    d_status.sending.rung = on->name;
    d_status.sending.capacity = on->capacity();

    frame_trailer trailer;
    if (d_authenticator) {
        trailer.tag_bytes = d_authenticator->prepare();
        trailer.sign = [this](const auto& text) { return d_authenticator->sign(text); };
    }
    if (!d_unsent.empty()) {
        if (!is_within(d_reported_at, missed_reports * d_report_interval))
            on = &d_sender.fallback();
        d_unsent.front().queue_s = d_sender.queue_s();
        trailer.control = d_last_field =
            d_unsent.front().pack(d_sender.control_room(*on, trailer));
        d_unsent.pop_front();
    } else if (d_sender.waiting_bytes() + trailer.size() + d_last_field.size() <
               d_sender.room(*on)) {
        trailer.control = d_last_field;
    }
    if (!trailer.fits(d_sender.room(*on)))
        trailer = {}; // a rung that was set by hand may be too slow for it
    return d_sender.next(*on, trailer);
}

bool duplex::admit(const body_view& body,
                   const rung& on,
                   std::uint64_t slot,
                   bool may_be_late)
{
    const auto fields = body.fields();
    const bool is_own =
        d_sender.log().find({ fields.stream, fields.sequence }).has_value();
    // A map without a report only leads to words, and each of those has its own tag.
    if (body.header.sliced() && body.control().empty())
        return !is_own || d_authenticator;
    // A full-duplex station can hear itself.
    const bool is_admitted =
        d_authenticator
            ? d_authenticator->verify(body.tag(), body.covered(), slot, may_be_late) ==
                  authenticator::verdict::believed
            : body.tag().empty() && !is_own;
    d_status.frames_refused += !is_admitted;
    if (is_admitted) {
        d_admitted_at = d_sender.log().now();
        d_status.receiving.rung = on.name;
        d_status.receiving.capacity = on.capacity();
    }
    return is_admitted;
}

std::optional<report> duplex::report_in(const body_view& body)
{
    const std::string field = body.control();
    if (field.empty())
        return std::nullopt;
    report r = report::unpack(field);
    r.source = body.fields().stream;
    if (!d_far || d_far->source != r.source)
        d_far_has_had_signal = false;
    else if (r.time_s <= d_far->time_s)
        return std::nullopt;

    // No text that came over the air is ever taken for a code.
    if (const auto sent = r.echo ? d_sender.log().find(*r.echo) : std::nullopt) {
        r.rung = sent->rung;
        if (r.frames_lost < r.frames || (r.news && !r.news->lacking.empty()))
            d_confirmed_at = d_sender.log().now();
    }
    d_far = r;
    // The silence before the ends have met is no fade, and would make the controller
    // wary.
    d_far_has_had_signal |= r.frames_heard > 0;
    if (!d_far_has_had_signal)
        return std::nullopt;
    d_reported_at = d_sender.log().now();
    awaits_decision = true;
    return r;
}

two_way_status duplex::status() const
{
    const double patience =
        std::max<double>(d_time.symbols(down_s), down_reports * d_report_interval);
    auto s = d_status;
    // After a fade, the first of our frames that is read again is confirmed a loop later.
    const double loop_s = d_sender.counts().loop_delay_s;
    s.sending.up = is_within(d_confirmed_at,
                             patience + d_time.symbols(std::isnan(loop_s) ? 0 : loop_s));
    s.receiving.up = is_within(d_admitted_at, patience);
    s.sending.queue_s = d_sender.queue_s();
    if (d_far)
        s.receiving.queue_s = d_far->queue_s;
    if (s.receiving.up && d_far && d_far->esn0)
        s.sending.esn0_db = d_far->esn0->mean_db;
    if (!s.receiving.up) {
        s.receiving.rung.clear();
        s.receiving.capacity = 0;
    }
    return s;
}

bool duplex::is_within(std::optional<symbol_count> then, double span) const
{
    return then && d_sender.log().now() - *then < span;
}

} // namespace gr::afec
