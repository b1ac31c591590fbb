// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/io_signature.h>

#include "blocks/buffers.h"
#include "blocks/link/frame_record.h"
#include "blocks/link/messages.h"
#include "blocks/link/station.h"
#include "blocks/paced_port.h"
#include "link/harq_receiver.h"
#include "link/pdu_stream.h"
#include "link/reporter.h"
#include "link/stream_receiver.h"
#include "phy/frame/iq_swap.h"

#include <mutex>
#include <sstream>
#include <utility>

namespace gr::afec {
namespace {

constexpr std::size_t most_lost_ranges = 100'000;

//! Gaps are filled with at most this many bytes more than the frame slots could have
//! held. Others are only counted and tagged, so that a few frames cannot fill a disk.
constexpr std::uint64_t spare_filling = std::uint64_t{ 1 } << 32;

//! Time enough for a receipt to reach the sender and stop it.
constexpr double answer_s = 2;

//! How long a word of a reliable stream is kept for its next slice.
constexpr double longest_loop_s = 20;

class deframer_impl final : public deframer, private stream_receiver::listener
{
public:
    deframer_impl(const deframer_settings& s, std::shared_ptr<station> two_way)
        : gr::block("deframer",
                    io_signature::make(1, 1, sizeof(gr_complex)),
                    io_signature::makev(0, 2, { 1, static_cast<int>(s.frame_symbols) })),
          d_fill_gaps(s.fill_gaps),
          d_time(s.symbol_rate),
          d_report_interval(report_interval(s)),
          d_station(std::move(two_way)),
          d_reader(frame_layout(s.frame_symbols), s.codes, s.soft),
          d_swap(s.frame_symbols),
          d_harq(frame_layout(s.frame_symbols),
                 d_reader.rungs(),
                 s.soft,
                 d_time.symbols(longest_loop_s) / s.frame_symbols,
                 [this](const body_view& body, const afec::rung& on, std::size_t age) {
                     d_counts.words_recovered += age > 0;
                     if (admits(body, on, true))
                         take_word(body, age);
                 }),
          d_frame(s.frame_symbols),
          d_record(s.frame_symbols)
    {
        set_tag_propagation_policy(TPP_DONT);
        set_min_output_buffer(1, 64);
        if (d_station)
            d_far_report_port.emplace(*this, "far_reports");
    }

    deframer_counts counts() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_shown.counts;
    }

    std::vector<std::pair<std::uint64_t, std::uint64_t>> lost_ranges() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_lost_ranges;
    }

    double esn0_db() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_shown.esn0_db;
    }

    std::string rung() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_shown.on ? d_shown.on->name : "";
    }

    bool start() override
    {
        d_gathered = d_kept = 0; // each start, and each unlock, empties the buffers
        if (d_station) {
            const std::lock_guard lock(d_station->mutex);
            d_station->input_ended = false;
        }
        const double slots = std::ceil(answer_s / d_time.seconds(d_frame.size()));
        d_receiver.set_answer_slots(d_station || d_report_port.connected() ? slots : 0);
        // The report for time 0 tells a controller when to expect the next.
        report_if_due();
        return true;
    }

    bool stop() override
    {
        if (d_station) {
            const bool input_ended = input_is_spent(*this, 0, d_kept);
            const std::lock_guard lock(d_station->mutex);
            d_station->input_ended = input_ended;
        }
        return true;
    }

    void forecast(int, gr_vector_int& needed) override
    {
        const bool has_work = has_output() || (!d_flushed && detail()->input(0)->done());
        needed[0] = has_work ? 0 : d_kept + 1;
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star& out) override
    {
        if (!has_output()) {
            if (available[0] > d_kept) {
                const auto* symbols = static_cast<const gr_complex*>(in[0]) + d_kept;
                const int read = d_kept + take_symbols(symbols, available[0] - d_kept);
                // The scheduler ends a block without outputs as soon as its input is
                // spent. The last symbol stays in the buffer, to earn the call that
                // flushes.
                d_kept = out.empty();
                consume(0, read - d_kept);
            } else if (input_is_spent(*this, 0, d_kept)) {
                flush();
                consume(0, std::exchange(d_kept, 0));
            }
        }
        if (out.size() > 0)
            produce(
                0, emit_bytes(static_cast<std::uint8_t*>(out[0]), output_room(*this, 0)));
        // A record follows its frame's bytes, because its reader may end the flowgraph.
        if (d_has_record && d_runs_done == d_runs.size()) {
            std::copy(
                d_record.begin(), d_record.end(), static_cast<std::uint8_t*>(out[1]));
            produce(1, 1);
            d_has_record = false;
        }
        return WORK_CALLED_PRODUCE;
    }

private:
    //! A stretch of output that is waiting for room.
    struct run {
        enum class kind { bytes, filled_gap, skipped_gap, new_stream } what;
        std::uint64_t length;
        std::uint64_t emitted = 0;
    };

    bool has_output() const { return d_runs_done < d_runs.size() || d_has_record; }
    bool emits_bytes() const { return !d_of_pdus && detail()->noutputs() > 0; }

    std::size_t take_symbols(const gr_complex* symbols, std::size_t available)
    {
        const std::size_t n = std::min(available, d_frame.size() - d_gathered);
        if (n < d_frame.size()) {
            std::copy_n(symbols, n, &d_frame[d_gathered]);
            symbols = d_frame.data();
        }
        d_gathered = (d_gathered + n) % d_frame.size();
        if (d_gathered == 0) {
            // A frame that is refused leaves no trace: not even its Es/N0 is reported.
            const auto frame = d_swap.read(d_reader, symbols);
            take_frame(!frame.has_body() || admits(frame.body, *frame.on, false)
                           ? frame
                           : frame_reading{});
        }
        return n;
    }

    //! On a two-way link, passes on the report in a body that is believed.
    bool admits(const body_view& body, const afec::rung& on, bool may_be_late)
    {
        if (!d_station)
            return true;
        std::unique_lock lock(d_station->mutex);
        if (!d_station->two_way->admit(body, on, d_now / d_frame.size(), may_be_late))
            return false;
        try {
            const auto far = d_station->two_way->report_in(body);
            lock.unlock();
            if (far)
                d_counts.messages_dropped +=
                    !d_far_report_port->publish(message_of(*far));
        } catch (const std::invalid_argument& error) {
            if (d_counts.bad_reports++ < 10)
                d_logger->warn("ignored a report: {}", error.what());
        }
        return true;
    }

    void take_frame(const frame_reading& frame)
    {
        using outcome = frame_reading::outcome;
        d_flushed = false;
        d_filling_left += d_frame.size(); // a byte a symbol at most
        d_counts.frames_intact += frame.has_body();
        d_counts.frames_failed += frame.status == outcome::failed;
        d_counts.frames_unknown += frame.status == outcome::unknown;
        d_counts.frames_missing += frame.status == outcome::missing;
        d_progress = {};
        d_receiver.pass_slot(frame.status != outcome::missing && !frame.has_body());
        const bool arrived = d_harq.take(frame);
        if (frame.intact())
            take_word(frame.body, 0);
        d_receiver.expire();
        d_reader.skips_hopeless = d_harq.stream().resent();

        add_to_report(frame, arrived);
        show(&frame); // first, so that the reader of a receipt finds its bytes counted
        report_if_due();
        d_has_record = detail()->noutputs() > 1;
        if (d_has_record)
            make_record(frame);
    }

    void take_word(const body_view& body, std::size_t age)
    {
        const auto fields = body.fields();
        const std::uint64_t end = fields.offset + fields.length;
        d_receiver.accept(fields, body.payload(), age);
        if (d_receiver.settled() == end && !d_receiver.has_gap())
            d_harq.forget_before(fields.sequence);
        if (end >= d_progress.bytes.end) {
            d_progress.bytes = { fields.offset, end };
            d_progress.age = age;
        }
    }

    void make_record(const frame_reading& frame)
    {
        d_progress.lifetime = frame_record::lifetime_of(d_harq.stream());
        d_progress.streams = d_receiver.streams();
        d_progress.settled = d_receiver.settled();
        if (frame.status == frame_reading::outcome::sliced) {
            d_progress.is_new = frame.map->begun.body_bytes > 0;
            for (const auto& slice : frame.map->slices)
                d_progress.resent_share += float(slice.length) / frame.llr_bytes;
        }
        frame_record::store(frame, d_progress, d_record.data(), d_record.size());
    }

    void flush()
    {
        d_receiver.flush();
        d_flushed = true;
        show(nullptr);
    }

    void add_to_report(const frame_reading& frame, bool arrived)
    {
        const double middle_s = d_time.seconds(d_now + d_frame.size() / 2);
        d_now += d_frame.size();
        if (frame.status == frame_reading::outcome::missing)
            return d_reporter.add_missing(1);
        reporter::arrival heard{ arrived && frame.on,
                                 frame.on ? frame.on->name : std::string_view() };
        if (frame.hard_decisions) {
            heard.bits = 8 * frame.on->coded_bytes;
            // A failed frame had at least one error more than its decoder saw.
            heard.errors = frame.corrected + !frame.intact();
        }
        d_reporter.add(heard);
        d_reporter.add_estimate(frame.esn0_db, frame.esn0_error_db, middle_s);
    }

    void report_if_due()
    {
        if (d_now < d_report_due || !(d_station || d_report_port.connected()))
            return;
        d_report_due = d_now + d_report_interval;
        report r = d_reporter.take(d_time.seconds(d_now), d_time.seconds(d_report_due));
        if (r.frames_heard > 0)
            r.echo = d_receiver.last_slot();
        if ((r.news = d_receiver.make_receipt()))
            r.news->lacking = d_harq.shortfalls();
        r.latency_s = d_time.seconds(d_receiver.latest().lifetime * d_frame.size());
        if (d_report_port.connected())
            d_counts.messages_dropped += !d_report_port.publish(message_of(r));
        if (d_station) {
            const std::lock_guard lock(d_station->mutex);
            d_station->two_way->send(std::move(r));
        }
    }

    //! Hands the getters what is new.
    void show(const frame_reading* frame)
    {
        d_counts.pdus_lost = d_splitter.lost();
        d_counts.streams = d_receiver.streams();
        d_counts.streams_cut_short = d_receiver.streams_cut_short();
        d_counts.frames_stray = d_receiver.stray_frames();
        d_counts.stream_ended = d_receiver.ended();
        d_counts.iq_swapped = d_swap.swapped();

        const std::lock_guard lock(d_mutex);
        d_shown.counts = d_counts;
        if (frame) {
            d_shown.esn0_db = frame->esn0_db;
            d_shown.on = frame->on ? frame->on : d_shown.on;
        }
    }

    void begin_stream(bool of_pdus) override
    {
        d_of_pdus = of_pdus;
        d_splitter.restart();
        if (emits_bytes())
            d_runs.push_back({ run::kind::new_stream, 0 });
    }

    void deliver(const std::uint8_t* bytes, std::size_t n) override
    {
        d_counts.bytes_delivered += n;
        if (emits_bytes()) {
            d_bytes.push(bytes, n);
            d_runs.push_back({ run::kind::bytes, n });
        }
        if (!d_of_pdus)
            return;
        d_splitter.push(bytes, n);
        while (const auto pdu = d_splitter.next()) {
            const auto vector = pmt::init_u8vector(pdu->length, pdu->bytes);
            const bool sent = d_pdu_port.publish(pmt::cons(pmt::make_dict(), vector));
            ++(sent ? d_counts.pdus_delivered : d_counts.messages_dropped);
        }
    }

    void lose(std::uint64_t n) override
    {
        const std::uint64_t begin = d_counts.bytes_delivered + d_counts.bytes_lost;
        d_counts.bytes_lost += n;
        auto& span = d_progress.lost;
        span = { span.end > 0 ? span.begin : d_receiver.settled(),
                 d_receiver.settled() + n };
        d_splitter.skip(n);
        if (emits_bytes()) {
            const bool fills = d_fill_gaps && n <= d_filling_left;
            d_filling_left -= fills ? n : 0;
            d_runs.push_back(
                { fills ? run::kind::filled_gap : run::kind::skipped_gap, n });
        }

        const std::lock_guard lock(d_mutex);
        if (!d_lost_ranges.empty() && d_lost_ranges.back().second == begin)
            d_lost_ranges.back().second += n;
        else if (d_lost_ranges.size() < most_lost_ranges)
            d_lost_ranges.emplace_back(begin, begin + n);
    }

    std::size_t emit_bytes(std::uint8_t* out, std::size_t room)
    {
        std::size_t written = 0;
        for (; d_runs_done < d_runs.size() && written < room; ++d_runs_done) {
            auto& r = d_runs[d_runs_done];
            if (r.emitted == 0)
                tag(r, nitems_written(0) + written);

            const std::size_t n =
                std::min<std::uint64_t>(r.length - r.emitted, room - written);
            if (r.what == run::kind::bytes) {
                std::copy_n(d_bytes.data(), n, out + written);
                d_bytes.pop(n);
            } else if (r.what == run::kind::filled_gap) {
                std::fill_n(out + written, n, 0);
            } else {
                continue;
            }
            written += n;
            r.emitted += n;
            if (r.emitted < r.length)
                break;
        }
        if (d_runs_done == d_runs.size()) {
            d_runs.clear();
            d_runs_done = 0;
        }
        return written;
    }

    void tag(const run& r, std::uint64_t offset)
    {
        if (r.what == run::kind::new_stream)
            add_item_tag(0, offset, pmt::intern("afec_stream"), pmt::PMT_T);
        else if (r.what == run::kind::filled_gap)
            add_item_tag(0, offset, pmt::intern("afec_lost"), pmt::from_uint64(r.length));
        else if (r.what == run::kind::skipped_gap)
            add_item_tag(
                0, offset, pmt::intern("afec_skipped"), pmt::from_uint64(r.length));
    }

    const bool d_fill_gaps;
    const link_time d_time;
    const symbol_count d_report_interval;
    const std::shared_ptr<station> d_station;
    std::optional<paced_port> d_far_report_port;
    paced_port d_report_port{ *this, "reports" };
    paced_port d_pdu_port{ *this, "pdus" };

    frame_reader d_reader;
    iq_swap d_swap;
    harq_receiver d_harq;
    stream_progress d_progress; //!< in this slot
    reporter d_reporter;
    symbol_count d_now = 0, d_report_due = 0;
    stream_receiver d_receiver{ *this };
    pdu_splitter d_splitter;
    deframer_counts d_counts;
    bool d_of_pdus = false, d_flushed = false;

    std::vector<gr_complex> d_frame;
    std::size_t d_gathered = 0;
    int d_kept = 0; //!< symbols that have been read but not consumed

    byte_queue d_bytes;
    std::vector<run> d_runs;
    std::size_t d_runs_done = 0;
    std::uint64_t d_filling_left = spare_filling;
    std::vector<std::uint8_t> d_record;
    bool d_has_record = false;

    mutable std::mutex d_mutex; //!< guards what follows, which the getters read
    struct {
        deframer_counts counts;
        double esn0_db = std::numeric_limits<double>::quiet_NaN();
        const afec::rung* on = nullptr;
    } d_shown;
    std::vector<std::pair<std::uint64_t, std::uint64_t>> d_lost_ranges;
};

} // namespace

symbol_count report_interval(const deframer_settings& s)
{
    if (s.report_rate == 0)
        return s.frame_symbols;
    const double frame_rate = 1 / link_time(s.symbol_rate).seconds(s.frame_symbols);
    const double frames = frame_rate / positive(s.report_rate, "report_rate");
    if (frames < 1 - 1e-9) {
        std::ostringstream error;
        error << "a report rate of " << s.report_rate << " Hz is above the frame rate of "
              << frame_rate << " Hz; raise the symbol rate or shorten the frame";
        throw std::invalid_argument(error.str());
    }
    return s.frame_symbols * std::llround(std::min(frames, 1e12));
}

deframer::sptr make_deframer(const deframer_settings& settings,
                             std::shared_ptr<station> shared)
{
    const frame_layout checked(settings.frame_symbols); // before it sizes a port
    return gnuradio::make_block_sptr<deframer_impl>(settings, std::move(shared));
}

deframer::sptr deframer::make(const deframer_settings& settings)
{
    return make_deframer(settings, nullptr);
}

} // namespace gr::afec
