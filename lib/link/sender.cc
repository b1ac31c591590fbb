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
      d_log(d_stream.stream())
{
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
    const plan p{ d_time.symbols(d.time_s.value_or(0)),
                  d.rung ? &d_rungs.named(*d.rung) : nullptr,
                  d.fallback ? &d_rungs.named(*d.fallback) : nullptr,
                  d.until_s && !d_settings.lockstep,
                  d.echo,
                  d.news };
    if (!d_settings.lockstep || !d.time_s)
        apply(p);
    else if (d_plans.size() < most_plans)
        d_plans.push_back(p);
    else
        throw std::invalid_argument("too many decisions are waiting");
}

void sender::apply(const plan& p)
{
    if (p.echo)
        time_the_loop(*p.echo);
    if (p.news)
        d_stream.confirm(*p.news);
    if (p.fallback)
        d_fallback = p.fallback;
    if (p.on) {
        d_rung = p.on;
        d_expiry = p.expires ? d_log.now() + d_decision_timeout : link_time::never;
    }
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
    for (; !d_plans.empty() && d_plans.front().start <= d_log.now(); d_plans.pop_front())
        apply(d_plans.front());
    if (d_log.now() >= d_expiry)
        d_rung = d_fallback;

    if (d_stream.finished() || at_limit())
        return state::finished;
    d_timed_out = d_stream.reliable() && d_stream.stalled() > d_time_limit;
    if (d_timed_out)
        return state::finished;

    // One byte more than fits shows that this is not the last frame, so that the frames
    // do not depend on how the input is cut.
    const bool has_enough = waiting_bytes() > (d_settings.pdus ? 0 : d_rung->capacity());
    const bool cannot_wait =
        d_stream.owes_frame() || d_stream.closed() || d_settings.fill_idle || d_owes_tail;
    return has_enough || cannot_wait ? state::ready : state::starved;
}

bool sender::at_limit() const noexcept
{
    return d_settings.frame_limit > 0 && d_stream.frames() >= d_settings.frame_limit;
}

sender::frame sender::next(const rung& on, std::size_t reserved)
{
    const std::size_t room = on.capacity() - reserved;
    d_pdus.set_rate(bytes_per_s());
    d_pdus.fill(room, now_s());
    const auto piece = d_stream.cut(room, d_settings.frame_symbols);
    d_log.add(on.name, d_settings.frame_symbols);
    d_owes_tail = d_settings.pdus && piece.fields.length > 0;
    return { on, piece.fields, piece.payload };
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
    c.bytes_resent = d_stream.resent();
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
