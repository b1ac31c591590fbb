// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/io_signature.h>

#include "blocks/buffers.h"
#include "blocks/link/frame_record.h"
#include "blocks/link/messages.h"
#include "blocks/link/station.h"

#include <boost/thread/thread.hpp>

#include <condition_variable>
#include <utility>

namespace gr::afec {
namespace {

constexpr int records_ahead = 64;

class framer_impl final : public framer
{
public:
    framer_impl(const framer_settings& s,
                std::shared_ptr<station> shared,
                std::unique_ptr<frame_clock> clock)
        : gr::block("framer",
                    s.pdus ? io_signature::make(0, 0, 0) : io_signature::make(1, 1, 1),
                    io_signature::makev(
                        1, 2, { sizeof(gr_complex), static_cast<int>(s.frame_symbols) })),
          d_takes_pdus(s.pdus),
          d_time(s.symbol_rate),
          d_station(std::move(shared)),
          d_sender(d_station->sending),
          d_clock(std::move(clock)),
          d_writer(frame_layout(s.frame_symbols)),
          d_frame(s.frame_symbols),
          d_emitted(s.frame_symbols)
    {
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
        const std::lock_guard lock(d_station->mutex);
        d_sender.set_rung(name);
    }

    std::string rung() const override
    {
        const std::lock_guard lock(d_station->mutex);
        return d_sender.current().name;
    }

    framer_counts counts() const override
    {
        const std::lock_guard lock(d_station->mutex);
        auto counts = d_sender.counts();
        counts.bad_messages = d_bad_messages;
        counts.timed_out |= d_clock->timed_out();
        return counts;
    }

    bool start() override
    {
        d_sources_ended = 0; // they will say so again
        // Each start, and each unlock, empties the buffers. So begin on a frame.
        d_emitted = d_frame.size();
        d_tagged.clear();
        return true;
    }

    //! Other blocks deliver their messages through this, from their own threads.
    void post(pmt::pmt_t port, pmt::pmt_t message) override
    {
        gr::block::post(port, message);
        const std::lock_guard lock(d_mail_mutex);
        d_has_mail = true;
        d_mail_came.notify_one();
    }

    // The scheduler ends a block that asks for input once its source has ended. So this
    // one asks only while it can do nothing without, and outlives the source.
    void forecast(int, gr_vector_int& needed) override
    {
        for (int& items : needed)
            items = d_starved && !input_is_spent(*this, 0);
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (d_emitted == d_frame.size()) {
            if (!d_takes_pdus)
                take_bytes(static_cast<const std::uint8_t*>(in[0]), available[0]);
            const auto state = await_turn();
            d_starved = state == sender::state::starved;
            if (state != sender::state::ready)
                return d_starved ? 0 : WORK_DONE;
            make_frame(out.size() > 1 ? static_cast<std::uint8_t*>(out[1]) : nullptr);
        }

        const std::size_t n = std::min(output_room(*this, 0), d_frame.size() - d_emitted);
        std::copy_n(&d_frame[d_emitted], n, static_cast<gr_complex*>(out[0]));
        d_emitted += n;
        produce(0, n);
        return WORK_CALLED_PRODUCE;
    }

private:
    std::array<pmt::pmt_t, 3> ports() const
    {
        return { d_system_port, d_pdu_port, d_decision_port };
    }

    void take_bytes(const std::uint8_t* bytes, std::size_t available)
    {
        const std::lock_guard lock(d_station->mutex);
        consume(0, d_sender.push_bytes(bytes, available));
        if (input_is_spent(*this, 0))
            d_sender.close();
    }

    void handle(const pmt::pmt_t& port, const pmt::pmt_t& message)
    {
        const std::lock_guard lock(d_station->mutex);
        d_starved = false;
        try {
            if (port == d_pdu_port)
                take_pdu(message);
            else if (port == d_decision_port)
                take_decision(message);
            else // each block that sends us messages says "done" as it ends
                d_sources_ended += pmt::eqv(pmt::car(message), pmt::intern("done"));
        } catch (const std::exception& error) {
            if (d_bad_messages++ < 10)
                d_logger->warn(
                    "ignored a message on {}: {}", pmt::write_string(port), error.what());
        }
    }

    void take_pdu(const pmt::pmt_t& message)
    {
        if (!pmt::is_pair(message) || !pmt::is_u8vector(pmt::cdr(message)))
            throw std::invalid_argument("it is not a PDU of bytes");
        std::size_t n = 0;
        const auto* bytes = pmt::u8vector_elements(pmt::cdr(message), n);
        d_sender.push_pdu(bytes, n);
    }

    void take_decision(const pmt::pmt_t& message)
    {
        // Whatever else is wrong with it, an answer has come and the clock may go on.
        if (d_station->two_way)
            d_station->two_way->awaits_decision = false;
        if (const auto until_s = covered_until_s(message))
            d_clock->cover(d_time.symbols(*until_s));
        d_sender.decide(decision_in(message));
    }

    //! Waits until the clock allows the next frame, taking messages meanwhile.
    sender::state await_turn()
    {
        while (!detail()->output(0)->done()) {
            take_messages();
            std::unique_lock lock(d_station->mutex);
            if (d_station->input_ended || d_sender.at_limit())
                break;
            if (d_takes_pdus && d_sources_ended > 0 && !d_station->two_way &&
                empty_p(d_pdu_port))
                d_sender.close();

            const double pause_s = d_clock->pause_s(d_sender.log().now());
            if (pause_s == 0)
                return d_sender.prepare();
            if (no_decision_will_come())
                break;
            lock.unlock();
            await_mail(pause_s);
        }
        return sender::state::finished;
    }

    bool no_decision_will_come()
    {
        if (d_clock->timed_out())
            d_logger->error(
                "no decision covers frame {}: connect a controller, and give it a "
                "delay no shorter than the blocks before the deframer hold back",
                d_sender.counts().frames);
        // The controller ends with the deframer, as when a file that it feeds is full.
        const bool controller_ended = !d_station->two_way &&
                                      d_sources_ended > (d_takes_pdus ? 1 : 0) &&
                                      empty_p(d_decision_port);
        return d_clock->timed_out() || controller_ended;
    }

    //! Handles those that have come by now. A flood of them cannot keep it here.
    void take_messages()
    {
        for (const auto& port : ports()) {
            for (auto n = nmsgs(port); n > 0; --n) {
                if (const auto message = delete_head_nowait(port))
                    handle(port, message);
            }
        }
    }

    void await_mail(double longest_s)
    {
        boost::this_thread::interruption_point();
        std::unique_lock lock(d_mail_mutex);
        d_mail_came.wait_for(lock, std::chrono::duration<double>(longest_s), [this] {
            return std::exchange(d_has_mail, false);
        });
    }

    void make_frame(std::uint8_t* record)
    {
        std::unique_lock lock(d_station->mutex);
        auto& two_way = d_station->two_way;
        const auto frame = two_way ? two_way->next() : d_sender.next(d_sender.current());
        lock.unlock();

        const afec::rung& on = *frame.on;
        if (frame.header.sliced())
            d_writer.write(frame.header, frame.bytes, frame.size, d_frame.data());
        else
            d_writer.write(on, frame.bytes, d_frame.data());
        d_emitted = 0;
        if (d_tagged != on.name) {
            d_tagged = on.name;
            add_item_tag(
                0, nitems_written(0), pmt::intern("afec_rung"), pmt::intern(on.name));
        }
        if (record) {
            using outcome = frame_reading::outcome;
            frame_reading sent;
            sent.status = frame.header.sliced() ? outcome::sliced : outcome::intact;
            sent.header = frame.header;
            sent.on = &on;
            sent.body = { frame.header, frame.bytes, frame.size };
            sent.sequence = frame.fields.sequence;
            sent.hard_decisions = d_writer.coded();
            stream_progress progress;
            progress.lifetime = frame_record::lifetime_of(frame.fields);
            progress.resent_share = frame.resent_share;
            progress.bytes = { frame.carried.begin, frame.carried.end };
            progress.is_new = frame.is_new;
            frame_record::store(sent, progress, record, d_frame.size());
            produce(1, 1);
        }
    }

    const pmt::pmt_t d_decision_port = pmt::intern("decisions");
    const pmt::pmt_t d_pdu_port = pmt::intern("pdus");
    const pmt::pmt_t d_system_port = pmt::intern("system");
    const bool d_takes_pdus;
    const link_time d_time;

    // The station's mutex guards these.
    const std::shared_ptr<station> d_station;
    sender& d_sender;
    const std::unique_ptr<frame_clock> d_clock;
    std::uint64_t d_bad_messages = 0;

    std::mutex d_mail_mutex;
    std::condition_variable d_mail_came;
    bool d_has_mail = false;

    int d_sources_ended = 0;
    bool d_starved = false;
    frame_writer d_writer;
    std::string d_tagged;
    std::vector<gr_complex> d_frame;
    std::size_t d_emitted;
};

} // namespace

framer::sptr make_framer(const framer_settings& settings,
                         std::shared_ptr<station> shared,
                         std::unique_ptr<frame_clock> clock)
{
    return gnuradio::make_block_sptr<framer_impl>(
        settings, std::move(shared), std::move(clock));
}

framer::sptr framer::make(const framer_settings& settings)
{
    auto clock = std::make_unique<frame_clock>();
    if (settings.lockstep)
        clock = std::make_unique<lockstep_clock>(settings.lockstep_timeout_s);
    return make_framer(settings, std::make_shared<station>(settings), std::move(clock));
}

} // namespace gr::afec
