// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/ber_comparator.h>
#include <gnuradio/io_signature.h>

#include "blocks/buffers.h"
#include "blocks/link/dictionary.h"
#include "blocks/link/link_clock.h"
#include "blocks/paced_port.h"
#include "codes/in_range.h"
#include "phy/score/stream_comparator.h"

#include <chrono>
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
          d_interval(positive(interval_bytes, "interval_bytes")),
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
        d_sent_at = d_received_at = clock::now();
        return true;
    }

    bool stop() override
    {
        const std::lock_guard lock(d_mutex);
        d_comparator.flush();
        if (d_received_bytes > 0 && d_comparator.statistics().bits == 0)
            warn_of_no_match();
        return true;
    }

    void forecast(int, gr_vector_int& needed) override { needed.assign(2, 0); }

    int general_work(int,
                     gr_vector_int& available,
                     gr_vector_const_void_star& in,
                     gr_vector_void_star&) override
    {
        // Each side waits for the other, but not for one that has fallen silent: in an
        // outage, to hold the sent stream back would stop the transmitter for good.
        const auto now = clock::now();
        d_sent_at = d_sent.has_more(available[0]) ? now : d_sent_at;
        d_received_at = d_received.has_more(available[1]) ? now : d_received_at;
        const bool outage = now - d_received_at > patience;

        std::unique_lock lock(d_mutex);
        const auto& sent = d_sent.read(
            in[0], available[0], outage ? available[0] : d_comparator.room_for_sent());
        d_comparator.push_sent(sent.data(), sent.size());
        d_comparator.set_sent_ended(d_sent.has_ended() || now - d_sent_at > patience);
        const auto& received =
            d_received.read(in[1],
                            available[1],
                            std::min(d_comparator.room_for_received(),
                                     d_interval - d_received_bytes % d_interval));
        d_comparator.push_received(received.data(), received.size());
        const bool lacks_sent = d_comparator.advance();
        const auto s = d_comparator.statistics();
        lock.unlock();

        d_received_bytes += received.size();
        if (!received.empty() && d_received_bytes % d_interval == 0)
            publish(s);
        if (s.bits == 0 && s.bits_unmatched > 1'000'000)
            warn_of_no_match();
        if (!sent.empty() || !received.empty())
            return 0;

        const bool may_yet_match = (lacks_sent || !s.locked) &&
                                   d_comparator.room_for_sent() > 0 &&
                                   !d_sent.has_ended() && now - d_sent_at <= patience;
        if (d_received.has_ended() && !may_yet_match)
            return WORK_DONE;
        // The scheduler cannot wait for more on either of two inputs.
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
        return 0;
    }

private:
    using clock = std::chrono::steady_clock;
    static constexpr std::chrono::seconds patience{ 1 };

    void publish(const comparison_statistics& s)
    {
        const auto before = std::exchange(d_published, s);
        proportion errors;
        errors.add(s.errors - before.errors, s.bits - before.bits);
        const double lost = s.bits_lost - before.bits_lost;
        dictionary recent;
        recent.add("bits", errors.trials())
            .add("errors", errors.hits())
            .add("bits_lost", s.bits_lost - before.bits_lost);
        recent.add("ber",
                   errors.trials() ? double(errors.hits()) / errors.trials() : NAN);
        recent.add("loss", errors.trials() ? lost / (lost + errors.trials()) : NAN);
        d_port.publish(dictionary()
                           .add("bits", s.bits)
                           .add("errors", s.errors)
                           .add("bits_lost", s.bits_lost)
                           .add("bits_unmatched", s.bits_unmatched)
                           .add("slips", s.slips)
                           .add("delay_bits", s.delay_bits)
                           .add("inverted", s.inverted)
                           .add("locked", s.locked)
                           .add("ber", s.ber)
                           .add("recent", recent));
    }

    void warn_of_no_match()
    {
        if (!std::exchange(d_has_warned, true))
            d_logger->warn(
                "nothing received resembles what was sent; check that input 0 is the "
                "sent stream, and that both are packed alike");
    }

    const std::uint64_t d_interval;
    paced_port d_port{ *this, "statistics" };
    side d_sent, d_received;
    clock::time_point d_sent_at, d_received_at; //!< when each last had something new
    std::uint64_t d_received_bytes = 0;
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
