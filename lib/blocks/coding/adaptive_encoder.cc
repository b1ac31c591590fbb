// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/coding/packet_block.h"
#include "blocks/link/messages.h"
#include "codes/in_range.h"
#include "phy/packet/packet_codec.h"

#include <chrono>
#include <cmath>
#include <mutex>

namespace gr::afec {
namespace {

class adaptive_encoder_impl final : public adaptive_encoder, public coding::packet_block
{
public:
    adaptive_encoder_impl(const std::string& ladder,
                          const std::string& length_tag_key,
                          std::int64_t packet_bytes,
                          double decision_timeout_s)
        : gr::block("afec_adaptive_encoder",
                    streams(length_tag_key, 1),
                    streams(length_tag_key, 1)),
          packet_block(length_tag_key),
          d_packet_bytes(
              in_range("packet_bytes", packet_bytes, 1, packet_header::longest_payload)),
          d_timeout(in_range("decision_timeout_s", decision_timeout_s, 1e-3, HUGE_VAL)),
          d_codes(ladder),
          d_writer(d_codes),
          d_code(d_codes.strongest())
    {
        for (const auto& [id, code] : d_codes.ladder()) {
            if (!code->info().warning.empty())
                d_logger->warn("{}", code->info().warning);
        }
        const auto port = pmt::mp("decisions");
        message_port_register_in(port);
        set_msg_handler(port, [this](const pmt::pmt_t& message) { obey(message); });
    }

    std::string code() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_code->info().name;
    }

    void set_code(const std::string& code) override { choose(code, std::nullopt); }

private:
    using clock = std::chrono::steady_clock;

    void obey(const pmt::pmt_t& message)
    {
        try {
            // Qt's widgets send a pair, whose value is the choice.
            const bool is_choice =
                pmt::is_pair(message) && pmt::is_symbol(pmt::cdr(message));
            if (const auto decided = decision_in(is_choice ? pmt::cdr(message) : message);
                decided.rung)
                choose(*decided.rung, decided.fallback);
        } catch (const std::exception& error) {
            count_malformed(error);
        }
    }

    void choose(const std::string& code, const std::optional<std::string>& fallback)
    {
        const std::lock_guard lock(d_mutex);
        const auto chosen = d_codes.named(code);
        d_fallback = fallback ? d_codes.named(*fallback) : nullptr;
        d_code = chosen;
        d_unanswered_since.reset();
    }

    //! Only time since a packet counts, because an idle link brings no decisions either.
    codec::sptr code_for_packet()
    {
        const std::lock_guard lock(d_mutex);
        if (!d_unanswered_since)
            d_unanswered_since = clock::now();
        else if (d_fallback && clock::now() - *d_unanswered_since > d_timeout)
            d_code = d_fallback;
        return d_code;
    }

    bool convert(const chunk& in, std::vector<std::uint8_t>& out) override
    {
        if (in.is_float)
            throw std::invalid_argument("its vector is not of bytes");
        const auto code = code_for_packet();
        const auto header = d_writer.write(
            *code, static_cast<const std::uint8_t*>(in.items), in.size, out);
        note(d_code_name, pmt::intern(code->info().name));
        note(d_sequence, pmt::from_long(header.sequence));
        return true;
    }

    std::size_t items_wanted(const chunk& so_far) override
    {
        return so_far.length > 0u
                   ? std::min(*so_far.length, packet_header::longest_payload)
                   : d_packet_bytes;
    }

    const std::size_t d_packet_bytes;
    const std::chrono::duration<double> d_timeout;
    const fact d_code_name{ "code" }, d_sequence{ "sequence" };
    mutable std::mutex d_mutex;
    code_book d_codes;
    packet_writer d_writer;
    codec::sptr d_code, d_fallback;
    std::optional<clock::time_point> d_unanswered_since;
};

} // namespace

adaptive_encoder::sptr adaptive_encoder::make(const std::string& ladder,
                                              const std::string& length_tag_key,
                                              std::int64_t packet_bytes,
                                              double decision_timeout_s)
{
    return gnuradio::make_block_sptr<adaptive_encoder_impl>(
        ladder, length_tag_key, packet_bytes, decision_timeout_s);
}

} // namespace gr::afec
