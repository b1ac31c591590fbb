// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/link_sink.h>
#include <gnuradio/io_signature.h>

#include "blocks/buffers.h"
#include "blocks/link/dictionary.h"
#include "blocks/link/frame_record.h"
#include "blocks/paced_port.h"
#include "link/link_time.h"
#include "phy/score/frame_judge.h"

#include <utility>

namespace gr::afec {
namespace {

constexpr std::size_t longest_history = 1 << 16;

dictionary to_dictionary(const link_statistics& s)
{
    return dictionary()
        .add("frames", s.frames)
        .add("frames_lost", s.frames_lost)
        .add("symbols", s.symbols)
        .add("payload_bits", s.payload_bits)
        .add("channel_ber", s.channel_ber)
        .add("residual_ber", s.residual_ber)
        .add("frame_loss", s.frame_loss)
        .add("goodput", s.goodput)
        .add("availability", s.availability)
        .add("error_free_seconds", s.error_free_seconds)
        .add("resent_share", s.resent_share)
        .add("delay_p95_s", s.delay_p95_s)
        .add("delay_p99_s", s.delay_p99_s);
}

class link_sink_impl final : public link_sink
{
public:
    link_sink_impl(const frame_layout& layout,
                   const std::vector<std::string>& codes,
                   std::uint64_t seed,
                   std::uint64_t interval_frames,
                   bool keep_history,
                   double symbol_rate)
        : gr::block("link_sink",
                    io_signature::make(1, 2, layout.symbols()),
                    io_signature::make(0, 0, 0)),
          d_item_size(layout.symbols()),
          d_interval(positive(interval_frames, "interval_frames")),
          d_keep_history(keep_history),
          d_frame_s(link_time(symbol_rate).seconds(layout.symbols())),
          d_rungs(layout, codes),
          d_judge(layout, seed),
          d_recent(layout.symbols(), d_frame_s),
          d_score(layout.symbols(), d_frame_s)
    {
    }

    link_statistics statistics() const override
    {
        const gr::thread::scoped_lock lock(d_mutex);
        return d_score.total();
    }

    std::map<std::string, link_statistics> statistics_by_rung() const override
    {
        const gr::thread::scoped_lock lock(d_mutex);
        return d_score.by_rung();
    }

    std::vector<frame_event> take_history() override
    {
        const gr::thread::scoped_lock lock(d_mutex);
        d_history_taken.notify_one();
        return std::exchange(d_history, {});
    }

    bool start() override
    {
        d_kept = 0; // each start, and each unlock, empties the buffers
        return true;
    }

    bool stop() override
    {
        const gr::thread::scoped_lock lock(d_mutex);
        while (const auto frame = d_open.take(true))
            count(*frame);
        return true;
    }

    void forecast(int, gr_vector_int& needed) override
    {
        std::fill(needed.begin(), needed.end(), 1);
    }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        {
            // Locking the flowgraph throws out of this wait, so nothing is counted before
            // it.
            gr::thread::scoped_lock lock(d_mutex);
            d_history_taken.wait(lock,
                                 [&] { return d_history.size() < longest_history; });
        }
        const auto received = load(in[0], 0);
        d_received = frame_record::progress_in(item(in[0], 0));
        if (in.size() == 1) {
            add(received, received, d_judge.against_pattern(received), nullptr);
            consume(0, 1);
            return 1;
        }

        // A sink ends when any input is spent, and would end the deframer with it. So the
        // sent record that was scored last stays in its buffer until the next has come.
        if (available[1] <= d_kept) {
            consume(0, input_is_spent(*this, 1, d_kept));
            return 1;
        }
        const auto sent = load(in[1], d_kept);
        const auto progress = frame_record::progress_in(item(in[1], d_kept));
        const auto lead = static_cast<std::int16_t>(
            received.has_body() ? received.sequence - sent.sequence : 0);
        if (lead > 0) // the receiver never had a slot for this frame
            d_received = {};
        if (lead == 0)
            add(received, sent, frame_judge::against_sent(received, sent), &progress);
        else if (lead > 0)
            add({}, sent, {}, &progress);
        consume(0, lead <= 0);
        if (lead >= 0)
            consume(1, std::exchange(d_kept, 1));
        return 1;
    }

private:
    const std::uint8_t* item(const void* items, std::size_t index) const
    {
        return static_cast<const std::uint8_t*>(items) + index * d_item_size;
    }

    frame_reading load(const void* items, std::size_t index)
    {
        return frame_record::load(item(items, index), d_item_size, d_rungs);
    }

    void add(const frame_reading& received,
             const frame_reading& named,
             const frame_score& score,
             const stream_progress* sent)
    {
        d_open.add({ named.on ? named.on->name : d_unknown,
                     score,
                     received.esn0_db,
                     received.has_body() },
                   d_received,
                   sent);
        while (const auto frame = d_open.take()) {
            gr::thread::scoped_lock lock(d_mutex);
            count(*frame);
            const bool due = d_score.frames() % d_interval == 0;
            lock.unlock();
            if (due && d_port.connected())
                publish();
        }
    }

    void count(const open_frames::frame& f)
    {
        d_recent.add(f.rung, f.score);
        d_score.add(f.rung, f.score);
        if (d_keep_history)
            d_history.push_back({ f.rung,
                                  f.score.lost,
                                  f.score.payload_bits,
                                  f.esn0_db,
                                  f.score.resent_share,
                                  f.score.delay_frames * d_frame_s });
    }

    void publish()
    {
        dictionary rungs;
        for (const auto& [name, s] : statistics_by_rung())
            rungs.add(name, to_dictionary(s));
        const auto recent =
            std::exchange(d_recent, link_score(d_item_size, d_frame_s)).total();
        d_port.publish(to_dictionary(statistics())
                           .add("rungs", rungs)
                           .add("recent", to_dictionary(recent)));
    }

    const std::size_t d_item_size;
    const std::uint64_t d_interval;
    const bool d_keep_history;
    const double d_frame_s;
    const std::string d_unknown = "unknown";
    paced_port d_port{ *this, "statistics" };
    rung_table d_rungs;
    frame_judge d_judge;
    link_score d_recent; //!< since the last message
    open_frames d_open;
    stream_progress d_received;
    int d_kept = 0;

    mutable gr::thread::mutex d_mutex; //!< guards what follows
    gr::thread::condition_variable d_history_taken;
    link_score d_score;
    std::vector<frame_event> d_history;
};

} // namespace

link_sink::sptr link_sink::make(std::size_t frame_symbols,
                                const std::vector<std::string>& codes,
                                std::uint64_t seed,
                                std::uint64_t interval_frames,
                                bool keep_history,
                                double symbol_rate)
{
    return gnuradio::make_block_sptr<link_sink_impl>(frame_layout(frame_symbols),
                                                     codes,
                                                     seed,
                                                     interval_frames,
                                                     keep_history,
                                                     symbol_rate);
}

} // namespace gr::afec
