// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/coding/codec_use.h"
#include "blocks/coding/packet_block.h"
#include "blocks/coding/packet_reporter.h"

#include <array>
#include <utility>

namespace gr::afec {
namespace {

using outcome = packet_reading::outcome;

//! Finds the packets that never came from the gaps between sequence numbers.
class gap_counter
{
public:
    //! Those missing before this one. A packet with a bad header came, though unnumbered.
    std::uint64_t add(const packet_reading& packet)
    {
        if (packet.status == outcome::bad_header ||
            packet.header.version != packet_header::current_version) {
            ++d_unnumbered;
            return 0;
        }
        constexpr unsigned sequences = packet_header::sequences, longest_gap_to_zero = 64;
        const unsigned sequence = packet.header.sequence;
        const unsigned gap = (sequence - d_next.value_or(sequence)) % sequences;
        d_next = sequence + 1;
        const std::uint64_t unnumbered = std::exchange(d_unnumbered, 0);
        const bool went_back =
            gap >= (sequence == 0 ? longest_gap_to_zero : sequences / 2);
        return went_back || gap < unnumbered ? 0 : gap - unnumbered;
    }

private:
    std::optional<unsigned> d_next;
    std::uint64_t d_unnumbered = 0;
};

class adaptive_decoder_impl final : public adaptive_decoder, public coding::packet_block
{
public:
    adaptive_decoder_impl(const std::string& ladder,
                          const std::string& length_tag_key,
                          bool soft,
                          double report_rate)
        : gr::block("afec_adaptive_decoder",
                    streams(length_tag_key, soft ? sizeof(float) : 1),
                    streams(length_tag_key, 1)),
          packet_block(length_tag_key),
          d_reader(code_book(ladder)),
          d_reporter(*this, report_rate)
    {
    }

    bool start() override
    {
        d_reporter.start();
        return packet_block::start();
    }

    bool stop() override
    {
        d_reporter.stop();
        d_reporter.flush();
        return true;
    }

    std::string code() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_heard;
    }

    std::uint64_t corrected() const override { return d_corrected; }
    std::uint64_t failed() const override { return count(outcome::failed); }
    std::uint64_t truncated() const override { return count(outcome::truncated); }
    std::uint64_t unknown() const override { return count(outcome::unknown); }
    std::uint64_t bad_headers() const override { return count(outcome::bad_header); }
    std::uint64_t missing() const override { return d_missing; }

    std::uint64_t lost() const override
    {
        return failed() + truncated() + unknown() + bad_headers() + missing();
    }

private:
    std::uint64_t count(outcome status) const { return d_outcomes[int(status)]; }

    static coded_view view(const chunk& in)
    {
        return { in.items, in.is_float ? in.size / 8 : in.size, in.is_float };
    }

    std::size_t items_wanted(const chunk& so_far) override
    {
        return so_far.length
                   ? d_reader.bytes_wanted(view(so_far)) * (so_far.is_float ? 8 : 1)
                   : 0;
    }

    bool convert(const chunk& in, std::vector<std::uint8_t>& out) override
    {
        const packet_reading reading = d_reader.read(view(in), out);
        const std::uint64_t missing = d_gaps.add(reading);
        d_missing += missing;
        ++d_outcomes[int(reading.status)];
        d_reporter.add(reading, missing);
        if (reading.code) {
            const std::lock_guard lock(d_mutex);
            d_heard = reading.code->info().name;
        }
        if (reading.status == outcome::unknown && coding::is_worth_logging(unknown()))
            d_logger->warn(
                "a packet of version {} names code number {}, which is unknown here; "
                "give both ends the same ladder and release",
                reading.header.version,
                reading.header.code);
        if (reading.status != outcome::intact)
            return false;

        d_corrected += reading.counts.corrected;
        note(d_code_name, pmt::intern(reading.code->info().name));
        note(d_sequence, pmt::from_long(reading.header.sequence));
        note(d_corrected_name, pmt::from_long(reading.counts.corrected));
        note(d_uncorrectable_name, pmt::from_long(reading.counts.uncorrectable));
        return true;
    }

    void end_of_pdus() override { d_reporter.flush(); }

    const fact d_code_name{ "code" }, d_sequence{ "sequence" };
    const fact d_corrected_name{ "corrected" }, d_uncorrectable_name{ "uncorrectable" };
    packet_reader d_reader;
    coding::packet_reporter d_reporter;
    gap_counter d_gaps;
    std::array<std::atomic<std::uint64_t>, int(outcome::bad_header) + 1> d_outcomes{};
    std::atomic<std::uint64_t> d_corrected{ 0 }, d_missing{ 0 };
    mutable std::mutex d_mutex;
    std::string d_heard;
};

} // namespace

adaptive_decoder::sptr adaptive_decoder::make(const std::string& ladder,
                                              const std::string& length_tag_key,
                                              bool soft,
                                              double report_rate)
{
    return gnuradio::make_block_sptr<adaptive_decoder_impl>(
        ladder, length_tag_key, soft, report_rate);
}

} // namespace gr::afec
