// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/framer.h>
#include <gnuradio/io_signature.h>

#include "blocks/buffers.h"
#include "blocks/link/decision.h"
#include "blocks/link/frame_record.h"
#include "blocks/link/link_clock.h"
#include "blocks/link/wait_timer.h"
#include "blocks/link/wakeups.h"
#include "phy/stream/pdu_sender.h"
#include "phy/stream/pdu_stream.h"
#include "phy/stream/rung_choice.h"

#include <boost/thread/thread.hpp>

#include <deque>
#include <mutex>
#include <random>
#include <utility>

namespace gr::afec {
namespace {

constexpr std::size_t most_queued_decisions = 1 << 16;
constexpr int records_ahead = 64;

class framer_impl final : public framer
{
public:
    explicit framer_impl(const framer_settings& s)
        : gr::block("framer",
                    s.pdus ? io_signature::make(0, 0, 0) : io_signature::make(1, 1, 1),
                    io_signature::makev(
                        1, 2, { sizeof(gr_complex), static_cast<int>(s.frame_symbols) })),
          d_settings(s),
          d_layout(s.frame_symbols),
          d_clock(s.frame_symbols, s.symbol_rate),
          d_time_limit(d_clock.frame_at(positive(s.time_limit_s, "time_limit_s"))),
          d_timeout(
              d_clock.frame_at(positive(s.decision_timeout_s, "decision_timeout_s"))),
          d_rungs(d_layout),
          d_writer(d_layout),
          d_sender(s.stream ? *s.stream : std::random_device()(),
                   (s.pdus ? frame_fields::pdus : 0) |
                       (s.reliable ? frame_fields::reliable : 0)),
          d_pdus(d_sender, s.max_delay_s, s.ip_flows),
          d_frame(s.frame_symbols),
          d_emitted(s.frame_symbols)
    {
        if (!(s.lockstep_timeout_s > 0))
            throw std::invalid_argument("lockstep_timeout_s must be above 0");
        if (s.max_delay_s && !s.pdus)
            throw std::invalid_argument(
                "max_delay_s is for PDUs; a byte stream is held back, never dropped");
        if (s.hooks && !s.pdus)
            throw std::invalid_argument("a transceiver carries PDUs");
        set_rung(s.rung);
        set_tag_propagation_policy(TPP_DONT);
        // Frames that wait in the buffer add to the delay of live traffic.
        set_min_output_buffer(0, (s.max_delay_s ? 1 : 4) * s.frame_symbols);
        set_min_output_buffer(1, records_ahead);
        message_port_register_in(d_decision_port);
        message_port_register_in(d_pdu_port);
        for (const auto& port : ports()) {
            set_msg_handler(port, [this, port](const pmt::pmt_t& m) { handle(port, m); });
        }
    }

    void set_rung(const std::string& name) override
    {
        const std::lock_guard lock(d_mutex);
        d_choice.reset(d_rungs.named(name));
    }

    std::string rung() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_choice.current().name;
    }

    framer_counts counts() const override
    {
        const std::lock_guard lock(d_mutex);
        auto counts = d_counts;
        counts.frames = d_sender.frames();
        counts.bytes_taken = d_sender.pushed();
        counts.bytes_sent = d_sender.pushed() - d_sender.unsent();
        counts.bytes_resent = d_sender.resent();
        counts.bytes_skipped = d_sender.skipped();
        counts.pdus_dropped = d_pdus.dropped();
        counts.queue_s = queue_s();
        counts.input_ended = d_sender.closed();
        counts.confirmed = d_sender.confirmed();
        return counts;
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_senders_ended = 0; // they will say so again
        // Each start, and each unlock, empties the buffers. So begin on a frame.
        d_emitted = d_frame.size();
        d_tagged = nullptr;
        return true;
    }

    // Needing no input, the block outlives its source and can send the last bytes.
    void forecast(int, gr_vector_int& needed) override
    {
        std::fill(needed.begin(), needed.end(), 0);
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (d_emitted == d_frame.size()) {
            if (!d_settings.pdus)
                take_bytes(static_cast<const std::uint8_t*>(in[0]), available[0]);
            const auto state = d_settings.hooks ? await_turn() : await_frame();
            if (state != next::ready)
                return state == next::never ? WORK_DONE : 0;
            make_frame(out.size() > 1 ? static_cast<std::uint8_t*>(out[1]) : nullptr);
        }

        const std::size_t n = std::min(output_room(*this, 0), d_frame.size() - d_emitted);
        std::copy_n(&d_frame[d_emitted], n, static_cast<gr_complex*>(out[0]));
        d_emitted += n;
        produce(0, n);
        return WORK_CALLED_PRODUCE;
    }

private:
    enum class next { ready, later, never };

    struct planned {
        std::uint64_t frame;
        const afec::rung *on, *fallback;
        std::optional<receipt> news;
        bool expires;
    };

    std::array<pmt::pmt_t, 3> ports() const
    {
        return { d_pdu_port, d_decision_port, d_system_port };
    }

    double now_s() const { return d_clock.seconds(d_sender.frames()); }

    double bytes_per_s() const
    {
        return d_choice.current().capacity() / d_clock.seconds(1);
    }

    std::uint64_t waiting_bytes() const { return d_sender.unsent() + d_pdus.queued(); }
    double queue_s() const { return waiting_bytes() / bytes_per_s(); }

    void take_bytes(const std::uint8_t* bytes, std::size_t available)
    {
        const std::lock_guard lock(d_mutex);
        if (d_sender.unsent() < d_frame.size()) {
            const std::size_t n = std::min(available, 4 * d_frame.size());
            d_sender.push(bytes, n);
            consume(0, n);
        }
        if (input_is_spent(*this, 0))
            d_sender.close();
    }

    void handle(const pmt::pmt_t& port, const pmt::pmt_t& message)
    {
        const std::lock_guard lock(d_mutex);
        try {
            if (port == d_pdu_port)
                take_pdu(message);
            else if (port == d_decision_port)
                take_decision(message);
            else
                take_notice(message);
        } catch (const std::exception& error) {
            if (d_counts.bad_messages++ < 10)
                d_logger->warn(
                    "ignored a message on {}: {}", pmt::write_string(port), error.what());
        }
    }

    //! Each block that sends us messages says "done" as it ends.
    void take_notice(const pmt::pmt_t& message)
    {
        system_handler(message);
        d_senders_ended += pmt::eqv(pmt::car(message), pmt::intern("done"));
    }

    void take_pdu(const pmt::pmt_t& message)
    {
        if (!d_settings.pdus)
            throw std::invalid_argument("this framer takes a byte stream");
        if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message)) ||
            pmt::length(pmt::cdr(message)) > max_pdu_bytes)
            throw std::invalid_argument("it is not a PDU of bytes, shorter than 16 MiB");

        std::size_t n = 0;
        const auto* bytes = pmt::u8vector_elements(pmt::cdr(message), n);
        d_pdus.set_rate(bytes_per_s());
        d_pdus.push(bytes, n, now_s());
    }

    void take_decision(const pmt::pmt_t& message)
    {
        // Whatever else is wrong with it, an answer has come and lockstep may go on.
        const auto until_s = covered_until_s(message);
        if (until_s)
            d_covered = std::max(d_covered, d_clock.frame_at(*until_s));
        const decision d(message);
        const planned plan{ d_clock.frame_at(d.time_s.value_or(0)),
                            d.rung ? &d_rungs.named(*d.rung) : nullptr,
                            d.fallback ? &d_rungs.named(*d.fallback) : nullptr,
                            d.news,
                            until_s.has_value() };
        if (!d_settings.lockstep || !d.time_s)
            apply(plan);
        else if (d_plans.size() < most_queued_decisions)
            d_plans.push_back(plan);
        else
            throw std::invalid_argument("too many decisions are waiting");
    }

    void apply(const planned& plan)
    {
        if (plan.news)
            d_sender.confirm(*plan.news);
        if (plan.fallback)
            d_choice.set_fallback(*plan.fallback);
        if (plan.on)
            d_choice.decide(*plan.on,
                            plan.expires && !d_settings.lockstep
                                ? d_sender.frames() + d_timeout
                                : rung_choice::never);
    }

    //! Whether the next frame can be made. Sleeps a little rather than let the scheduler
    //! spin.
    next await_frame()
    {
        if (!finished()) {
            const auto state = next_frame();
            if (state == next::later && !d_settings.pdus)
                doze(*this);
            return state;
        }
        // The source of PDUs has ended. The scheduler would now end this block the first
        // time it produced nothing, so it collects its own messages until it can go on.
        while (!detail()->output(0)->done()) {
            clear_wakeups(*this);
            collect_messages();
            if (const auto state = next_frame(true); state != next::later)
                return state;
            doze(*this);
        }
        return next::never;
    }

    //! A transceiver's frames keep to its clock, whether or not there is more to send.
    next await_turn()
    {
        auto& hooks = *d_settings.hooks;
        while (!detail()->output(0)->done() && !(finished() && hooks.ended())) {
            const bool is_time = hooks.await_turn(d_sender.frames());
            collect_messages();
            if (is_time)
                return next_frame();
            boost::this_thread::interruption_point();
        }
        return next::never;
    }

    //! Handles those that have come by now. A flood of them cannot keep it here.
    void collect_messages()
    {
        for (const auto& port : ports()) {
            for (auto n = nmsgs(port); n > 0; --n) {
                if (const auto message = delete_head_nowait(port))
                    handle(port, message);
            }
        }
    }

    next next_frame(bool no_more_pdus = false)
    {
        const std::lock_guard lock(d_mutex);
        const std::uint64_t frame = d_sender.frames();
        if (no_more_pdus && d_pdus.queued() == 0)
            d_sender.close();
        if (d_settings.frame_limit > 0 && frame >= d_settings.frame_limit)
            return next::never;
        if (d_settings.lockstep && frame >= d_covered)
            return still_undecided();
        d_wait.reset();

        for (; !d_plans.empty() && d_plans.front().frame <= frame; d_plans.pop_front())
            apply(d_plans.front());
        d_choice.advance_to(frame);

        if (d_sender.finished())
            return next::never;
        d_counts.timed_out =
            d_sender.reliable() && d_sender.frames_stalled() > d_time_limit;
        if (d_counts.timed_out)
            return next::never;

        // One byte more than fits shows that this is not the last frame, so that the
        // frames do not depend on how the scheduler cuts the input.
        const bool has_enough =
            waiting_bytes() > (d_settings.pdus ? 0 : d_choice.current().capacity());
        const bool cannot_wait = d_sender.owes_frame() || d_sender.closed() ||
                                 d_settings.fill_idle || d_needs_trailer;
        return has_enough || cannot_wait ? next::ready : next::later;
    }

    next still_undecided()
    {
        // The controller ends with the deframer, as when a file that it feeds is full.
        if (d_senders_ended > (d_settings.pdus ? 1 : 0) && empty_p(d_decision_port))
            return next::never;
        if (d_wait.seconds() < d_settings.lockstep_timeout_s)
            return next::later;
        d_logger->error(
            "no decision covers frame {}: connect a controller, and give it a "
            "delay no shorter than the blocks before the deframer hold back",
            d_sender.frames());
        d_counts.timed_out = true;
        return next::never;
    }

    frame_hooks::additions ask_hooks()
    {
        if (!d_settings.hooks)
            return {};
        std::unique_lock lock(d_mutex);
        const afec::rung& on = d_choice.current();
        const frame_hooks::outgoing frame{
            d_sender.frames(), on.name, on.capacity(), waiting_bytes(), queue_s()
        };
        lock.unlock();
        return d_settings.hooks->add_to(frame);
    }

    void make_frame(std::uint8_t* record)
    {
        const auto added = ask_hooks();
        frame_trailer trailer{ added.control,
                               added.tag_bytes,
                               [this](const auto& covered) {
                                   return d_settings.hooks->sign(covered);
                               } };

        std::unique_lock lock(d_mutex);
        const afec::rung& on =
            added.on_fallback ? d_choice.fallback() : d_choice.current();
        if (!trailer.fits(on.capacity()))
            trailer = {}; // a rung that was set by hand may be too slow for it
        const std::size_t room = on.capacity() - trailer.size();
        d_pdus.set_rate(bytes_per_s());
        d_pdus.fill(room, now_s());
        const auto piece = d_sender.cut(room);
        lock.unlock();

        d_writer.write(on, piece.fields, piece.payload, d_frame.data(), trailer);
        d_emitted = 0;
        d_needs_trailer = d_settings.pdus && piece.fields.length > 0;

        if (std::exchange(d_tagged, &on) != &on)
            add_item_tag(
                0, nitems_written(0), pmt::intern("afec_rung"), pmt::intern(on.name));
        if (record) {
            frame_reading sent;
            sent.status = frame_reading::outcome::intact;
            sent.header = on.header;
            sent.on = &on;
            sent.body = d_writer.body(on);
            sent.hard_decisions = d_writer.coded();
            frame_record::store(sent, record, d_frame.size());
            produce(1, 1);
        }
    }

    const pmt::pmt_t d_decision_port = pmt::intern("decisions");
    const pmt::pmt_t d_pdu_port = pmt::intern("pdus");
    const pmt::pmt_t d_system_port = pmt::intern("system");
    const framer_settings d_settings;
    const frame_layout d_layout;
    const link_clock d_clock;
    const std::uint64_t d_time_limit, d_timeout; // in frames

    mutable std::mutex d_mutex;
    rung_table d_rungs;
    frame_writer d_writer;
    stream_sender d_sender;
    pdu_sender d_pdus;
    framer_counts d_counts;
    int d_senders_ended = 0;
    //! Filters hold the end of a frame until more follows, so one more ends a burst.
    bool d_needs_trailer = false;

    rung_choice d_choice;
    const afec::rung* d_tagged = nullptr;
    std::deque<planned> d_plans;
    std::uint64_t d_covered = 0; //!< decisions cover the frames before this
    wait_timer d_wait;

    std::vector<gr_complex> d_frame;
    std::size_t d_emitted;
};

} // namespace

framer::sptr framer::make(const framer_settings& settings)
{
    const frame_layout checked(settings.frame_symbols); // before it sizes a port
    return gnuradio::make_block_sptr<framer_impl>(settings);
}

} // namespace gr::afec
