// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/ber_sink.h>
#include <gnuradio/io_signature.h>

#include "blocks/link/dictionary.h"
#include "blocks/paced_port.h"
#include "codes/in_range.h"
#include "phy/score/pattern_checker.h"

#include <mutex>
#include <utility>

namespace gr::afec {
namespace {

class ber_sink_impl final : public ber_sink
{
public:
    ber_sink_impl(std::uint64_t seed, std::uint64_t interval_bytes)
        : gr::sync_block(
              "ber_sink", io_signature::make(1, 1, 1), io_signature::make(0, 0, 0)),
          d_interval(positive(interval_bytes, "interval_bytes")),
          d_checker(seed)
    {
    }

    ber_statistics statistics() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_checker.statistics();
    }

    bool stop() override
    {
        const std::lock_guard lock(d_mutex);
        d_checker.flush();
        warn_unless_pattern(256);
        return true;
    }

    int work(int available, gr_vector_const_void_star& in, gr_vector_void_star&) override
    {
        const std::uint64_t first = nitems_read(0);
        const int n = std::min<std::uint64_t>(available, d_interval - first % d_interval);
        compare(static_cast<const std::uint8_t*>(in[0]), first, first + n);
        if ((first + n) % d_interval == 0) {
            const auto s = statistics();
            d_port.publish(dictionary()
                               .add("bits", s.bits)
                               .add("errors", s.errors)
                               .add("bytes_lost", s.bytes_lost)
                               .add("locked", s.locked)
                               .add("ber", s.ber));
        }
        return n;
    }

private:
    void compare(const std::uint8_t* bytes, std::uint64_t first, std::uint64_t end)
    {
        const std::lock_guard lock(d_mutex);
        std::uint64_t next = first;
        const auto compare_up_to = [&](std::uint64_t stop) {
            const std::uint64_t filling = std::min(d_filling, stop - next);
            d_filling -= filling;
            next += filling;
            d_checker.push(bytes + (next - first), stop - next);
            next = stop;
        };
        get_tags_in_range(d_tags, 0, first, end, d_lost_key);
        for (const auto& tag : d_tags) {
            if (!pmt::is_uint64(tag.value))
                continue;
            compare_up_to(tag.offset);
            d_checker.skip(pmt::to_uint64(tag.value));
            d_filling += pmt::to_uint64(tag.value);
        }
        compare_up_to(end);
        warn_unless_pattern(100'000);
    }

    void warn_unless_pattern(std::uint64_t enough_bits)
    {
        if (d_checker.has_locked() || d_checker.statistics().bits < enough_bits ||
            std::exchange(d_has_warned, true))
            return;
        d_logger->warn(
            "the input is not the test pattern of this seed, so a BER near 0.5 means "
            "nothing; send a Pattern Source, or compare other data with a BER "
            "Comparator");
    }

    const std::uint64_t d_interval;
    const pmt::pmt_t d_lost_key = pmt::intern("afec_lost");
    paced_port d_port{ *this, "statistics" };
    std::vector<tag_t> d_tags;
    std::uint64_t d_filling = 0; //!< bytes to come that only fill a gap
    bool d_has_warned = false;
    mutable std::mutex d_mutex;
    pattern_checker d_checker;
};

} // namespace

ber_sink::sptr ber_sink::make(std::uint64_t seed, std::uint64_t interval_bytes)
{
    return gnuradio::make_block_sptr<ber_sink_impl>(seed, interval_bytes);
}

} // namespace gr::afec
