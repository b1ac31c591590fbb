// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/ber_comparator.h>
#include <gnuradio/io_signature.h>

#include "blocks/buffers.h"
#include "blocks/link/dictionary.h"
#include "blocks/paced_port.h"
#include "codes/in_range.h"
#include "phy/score/stream_comparator.h"

#include <chrono>
#include <cmath>
#include <limits>
#include <mutex>
#include <thread>
#include <utility>

namespace gr::afec {
namespace {

//! One of the two inputs. A sink ends as soon as any input is spent, so the last item
//! that has been read stays in its buffer.
class side
{
public:
    side(gr::block& owner, int port, bool packed)
        : d_owner(owner), d_port(port), d_packed(packed)
    {
    }

    void restart() noexcept { d_kept = 0; }
    bool has_more(int available) const noexcept { return available > d_kept; }
    bool has_ended() const { return input_is_spent(d_owner, d_port, d_kept); }

    //! Up to `most` bytes of the new items.
    const std::vector<std::uint8_t>&
    read(const void* items, int available, std::size_t most)
    {
        const auto* const first = static_cast<const std::uint8_t*>(items) + d_kept;
        const std::size_t n = std::min<std::size_t>(std::max(available - d_kept, 0),
                                                    most * (d_packed ? 1 : 8));
        d_bytes.assign(first, d_packed ? first + n : first);
        for (std::size_t i = 0; !d_packed && i < n; ++i) {
            if (d_bits = d_bits << 1 | (first[i] & 1); d_bits > 0xff)
                d_bytes.push_back(std::exchange(d_bits, 1));
        }
        if (n > 0)
            d_owner.consume(d_port, n - 1 + std::exchange(d_kept, 1));
        return d_bytes;
    }

private:
    gr::block& d_owner;
    const int d_port;
    const bool d_packed;
    int d_kept = 0;
    unsigned d_bits = 1; //!< those of an unfinished byte, behind a 1
    std::vector<std::uint8_t> d_bytes;
};

class ber_comparator_impl final : public ber_comparator
{
public:
    ber_comparator_impl(bool packed,
                        std::uint64_t interval_bytes,
                        std::int64_t window_bytes)
        : gr::block(
              "ber_comparator", io_signature::make(2, 2, 1), io_signature::make(0, 0, 0)),
          d_interval(
              std::min(positive(interval_bytes, "interval_bytes"), longest_interval)),
          d_sent(*this, 0, packed),
          d_received(*this, 1, packed),
          d_comparator(in_range("window_bytes", window_bytes, 1024, 1 << 26))
    {
    }

    comparison_statistics statistics() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_comparator.statistics();
    }

    bool start() override
    {
        d_sent.restart(); // each start, and each unlock, empties the buffers
        d_received.restart();
        d_idle_polls = 0;
        d_silent = nullptr;
        return true;
    }

    bool stop() override
    {
        const std::lock_guard lock(d_mutex);
        d_comparator.set_ended(true, true);
        d_comparator.advance(std::numeric_limits<std::int64_t>::max());
        warn_unless_matched(0);
        return true;
    }

    void forecast(int, gr_vector_int& needed) override { needed.assign(2, 0); }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        const bool more_sent = d_sent.has_more(available[0]);
        const bool more_received = d_received.has_more(available[1]);
        std::unique_lock lock(d_mutex);
        if (d_silent && (d_silent == &d_sent ? more_sent : more_received)) {
            d_silent = nullptr;
            d_comparator.skip_outage();
        }

        const auto& sent = d_sent.read(in[0], available[0], d_comparator.room_for_sent());
        d_comparator.push_sent(sent.data(), sent.size());
        const auto& received =
            d_received.read(in[1], available[1], d_comparator.room_for_received());
        d_comparator.push_received(received.data(), received.size());

        const bool has_ended = d_received.has_ended();
        d_comparator.set_ended(d_silent || d_sent.has_ended(),
                               d_silent == &d_received || has_ended);
        while (d_comparator.advance(8 * d_interval * (d_messages + 1))) {
            const auto message = next_message();
            lock.unlock();
            d_port.publish(message);
            lock.lock();
        }
        if (has_ended && d_comparator.is_finished())
            return WORK_DONE;
        if (d_silent == &d_received)
            d_comparator.skip_outage(); // which makes room for more to be sent
        warn_unless_matched(1'000'000);
        lock.unlock();

        // A side whose window is full waits for the other, but not for good: in an
        // outage, that would stop the transmitter. Nothing else here depends on time.
        const bool is_idle = sent.empty() && received.empty();
        d_idle_polls = is_idle && more_sent != more_received ? d_idle_polls + 1 : 0;
        if (d_idle_polls > patience / poll)
            d_silent = more_sent ? &d_received : &d_sent;
        if (is_idle) // the scheduler cannot wait for more on either of two inputs
            std::this_thread::sleep_for(poll);
        return 0;
    }

private:
    //! Patience is counted in polls, so it does not run out while the process is paused.
    static constexpr std::chrono::milliseconds poll{ 2 }, patience{ 1000 };
    static constexpr double longest_interval = 1e17; //!< in bytes; its bits fit an int64

    pmt::pmt_t next_message()
    {
        ++d_messages;
        const auto now = d_comparator.settled(), before = std::exchange(d_published, now);
        const std::uint64_t bits = now.bits - before.bits,
                            errors = now.errors - before.errors;
        // A step back can show that bits were not lost after all.
        const std::uint64_t lost =
            now.bits_lost - std::min(before.bits_lost, now.bits_lost);
        const auto s = d_comparator.statistics();
        return dictionary()
            .add("bits", s.bits)
            .add("errors", s.errors)
            .add("bits_lost", s.bits_lost)
            .add("bits_unmatched", s.bits_unmatched)
            .add("slips", s.slips)
            .add("delay_bits", s.delay_bits)
            .add("inverted", s.inverted)
            .add("locked", s.locked)
            .add("ber", s.ber)
            .add("recent",
                 dictionary()
                     .add("bits", bits)
                     .add("errors", errors)
                     .add("bits_lost", lost)
                     .add("ber", bits ? double(errors) / bits : NAN)
                     .add("loss", bits ? double(lost) / (lost + bits) : NAN));
    }

    void warn_unless_matched(std::uint64_t most_unmatched)
    {
        if (d_comparator.settled().bits == 0 &&
            d_comparator.statistics().bits_unmatched > most_unmatched &&
            !std::exchange(d_has_warned, true))
            d_logger->warn(
                "nothing received resembles what was sent; check that input 0 is the "
                "sent stream, and that both are packed alike");
    }

    const std::uint64_t d_interval;
    paced_port d_port{ *this, "statistics" };
    side d_sent, d_received;
    int d_idle_polls = 0;
    const side* d_silent = nullptr; //!< the side that the other no longer waits for
    std::uint64_t d_messages = 0;
    comparison_statistics d_published;
    bool d_has_warned = false;
    mutable std::mutex d_mutex;
    stream_comparator d_comparator;
};

} // namespace

ber_comparator::sptr
ber_comparator::make(bool packed, std::uint64_t interval_bytes, std::int64_t window_bytes)
{
    return gnuradio::make_block_sptr<ber_comparator_impl>(
        packed, interval_bytes, window_bytes);
}

} // namespace gr::afec
