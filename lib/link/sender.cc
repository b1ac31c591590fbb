// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/sender.h"

#include "link/pdu_stream.h"

#include <random>
#include <stdexcept>

namespace gr::afec {
namespace {

constexpr std::size_t most_plans = 1 << 16;

//! The loop's delay is the median of so many echoes.
constexpr std::size_t timed_echoes = 9;

} // namespace

sender::sender(const framer_settings& s)
    : d_settings(s),
      d_time(s.symbol_rate),
      d_time_limit(d_time.symbols(positive(s.time_limit_s, "time_limit_s"))),
      d_decision_timeout(
          d_time.symbols(positive(s.decision_timeout_s, "decision_timeout_s"))),
      d_rungs(frame_layout(s.frame_symbols)),
      d_stream(s.stream ? *s.stream : std::random_device()(),
               (s.pdus ? frame_fields::pdus : 0) |
                   (s.reliable ? frame_fields::reliable : 0)),
      d_pdus(d_stream, s.max_delay_s, s.ip_flows),
      d_harq(d_stream, frame_layout(s.frame_symbols)),
      d_log(d_stream.stream())
{
    in_range("latency_s", s.latency_s.value_or(0), 0, 3600);
    if (s.max_delay_s && !s.pdus)
        throw std::invalid_argument(
            "max_delay_s is for PDUs; a byte stream is held back, never dropped");
    set_rung(s.rung);
}

void sender::set_rung(const std::string& name)
{
    d_rung = d_fallback = &d_rungs.named(name);
}

void sender::decide(const decision& d)
{
    const plan p{ d.rung ? &d_rungs.named(*d.rung) : nullptr,
                  d.fallback ? &d_rungs.named(*d.fallback) : nullptr,
                  d };
    if (!d_settings.lockstep || !d.time_s)
        apply(p);
    else if (d_plans.size() < most_plans)
        d_plans.push_back(p);
    else
        throw std::invalid_argument("too many decisions are waiting");
}

void sender::apply(const plan& p)
{
    const decision& d = p.rest;
    if (d.echo)
        time_the_loop(*d.echo);
    if (p.fallback)
        d_fallback = p.fallback;
    if (p.on) {
        d_rung = p.on;
        d_expiry = d.until_s && !d_settings.lockstep ? d_log.now() + d_decision_timeout
                                                     : link_time::never;
        d_harq.set_yields(d.yields);
    }
    if (d.latency_s)
        d_decided_latency_s = *d.latency_s;
    if (d.until_s || d.news || d.spread_below_s)
        d_spread_below_s = d.spread_below_s.value_or(0);
    if (d.news) {
        const double interval_s = d.until_s && d.time_s ? *d.until_s - *d.time_s : 0;
        d_harq.take(*d.news, std::max<std::uint64_t>(frames_in(interval_s), 1));
    }
}

std::uint64_t sender::frames_in(double time_s) const
{
    return d_time.symbols(time_s) / d_settings.frame_symbols;
}

//! The report ended with the echoed frame, and its answer first affects the next one.
void sender::time_the_loop(frame_id echo)
{
    const auto sent = d_log.find(echo);
    if (!sent)
        return;
    if (d_loop_delays.size() == timed_echoes)
        d_loop_delays.erase(d_loop_delays.begin());
    d_loop_delays.push_back(d_log.now() - sent->end);
}

std::size_t sender::push_bytes(const std::uint8_t* bytes, std::size_t n)
{
    // A frame holds under a byte a symbol.
    if (d_stream.unsent() >= d_settings.frame_symbols)
        return 0;
    n = std::min(n, 4 * d_settings.frame_symbols);
    d_stream.push(bytes, n);
    return n;
}

void sender::push_pdu(const std::uint8_t* bytes, std::size_t n)
{
    if (!d_settings.pdus)
        throw std::invalid_argument("this framer takes a byte stream");
    if (n > max_pdu_bytes)
        throw std::invalid_argument("a PDU must be shorter than 16 MiB");
    d_pdus.set_rate(bytes_per_s());
    d_pdus.push(bytes, n, now_s());
}

sender::state sender::prepare()
{
    if (d_closing && d_pdus.queued() == 0)
        d_stream.close();
    for (;
         !d_plans.empty() && d_time.symbols(*d_plans.front().rest.time_s) <= d_log.now();
         d_plans.pop_front())
        apply(d_plans.front());
    if (d_log.now() >= d_expiry) {
        d_rung = d_fallback;
        d_harq.set_yields({});
    }
    const bool has_room = std::min(d_rung->capacity(), d_fallback->capacity()) > 2;
    const double latency_s = d_settings.latency_s.value_or(d_decided_latency_s);
    const auto lifetime = frames_in(latency_s);
    d_stream.set_lifetime(
        has_room ? std::min<std::uint64_t>(lifetime, frame_fields::longest_lifetime) : 0,
        latency_s < d_spread_below_s);

    if ((d_stream.finished() && d_harq.is_drained()) || at_limit())
        return state::finished;
    d_timed_out = d_stream.reliable() && d_stream.stalled() > d_time_limit;
    if (d_timed_out)
        return state::finished;

    // One byte more than fits shows that this is not the last frame, so that the frames
    // do not depend on how the input is cut.
    const bool has_enough = waiting_bytes() > (d_settings.pdus ? 0 : d_rung->capacity());
    const bool owes_frame =
        d_harq.owes_frame() && (d_settings.pdus || !d_settings.lockstep);
    // Only frames bring receipts, and use up a lifetime.
    const bool awaits_news =
        d_settings.pdus && !d_stream.reliable() && d_stream.has_outstanding();
    const bool cannot_wait = owes_frame || awaits_news || d_stream.closed() ||
                             d_settings.fill_idle || d_owes_tail;
    return has_enough || cannot_wait ? state::ready : state::starved;
}

bool sender::at_limit() const noexcept
{
    return d_settings.frame_limit > 0 && d_stream.frames() >= d_settings.frame_limit;
}

std::size_t sender::room(const rung& on) const
{
    return on.capacity() - d_stream.fields().timing_bytes();
}

std::size_t sender::control_room(const rung& on, frame_trailer trailer) const
{
    return std::min(trailer.control_room(room(on)), d_harq.control_room(on, trailer));
}

outgoing_frame sender::next(const rung& on, const frame_trailer& trailer)
{
    d_pdus.set_rate(bytes_per_s());
    d_pdus.fill(room(on) - trailer.size(), now_s());
    const auto frame = d_harq.next(on, trailer, &on != d_rung);
    d_stream.advance(d_settings.frame_symbols);
    d_log.add(on.name, d_settings.frame_symbols);
    d_owes_tail = d_settings.pdus && (frame.fields.length > 0 || frame.resent_share > 0);
    return frame;
}

double sender::bytes_per_s() const
{
    return d_rung->capacity() / d_time.seconds(d_settings.frame_symbols);
}

framer_counts sender::counts() const
{
    framer_counts c;
    c.frames = d_stream.frames();
    c.bytes_taken = d_stream.pushed();
    c.bytes_sent = d_stream.pushed() - d_stream.unsent();
    c.bytes_resent = d_stream.resent() + d_harq.resent_bytes();
    c.bytes_skipped = d_stream.skipped();
    c.pdus_dropped = d_pdus.dropped();
    c.input_ended = d_closing;
    c.confirmed = d_stream.confirmed();
    c.timed_out = d_timed_out;
    c.queue_s = queue_s();
    if (auto delays = d_loop_delays; !delays.empty()) {
        std::sort(delays.begin(), delays.end());
        c.loop_delay_s = d_time.seconds(delays[delays.size() / 2]);
    }
    return c;
}

} // namespace gr::afec
