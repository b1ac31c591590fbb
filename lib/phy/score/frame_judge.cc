// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/score/frame_judge.h"

#include "codes/soft_bits.h"

#include <bitset>

namespace gr::afec {
namespace {

//! A payload with a higher share of errors than this may be any part of the pattern.
constexpr double recognisable_ber = 0.4;

bool is_sliced(const frame_reading& frame)
{
    return frame.status == frame_reading::outcome::sliced;
}

//! The score as far as the receiver knows it by itself.
frame_score as_reported(const frame_reading& received)
{
    frame_score score;
    if (received.intact()) {
        score.lost = false;
        score.payload_bits = score.residual_bits = 8 * received.body.fields().length;
    }
    if (received.intact() && received.on) {
        score.channel_errors = received.corrected;
        score.channel_bits = 8 * received.on->coded_bytes;
    }
    return score;
}

//! Exact where all the hard decisions were kept, and else scaled up from those that were.
std::uint64_t channel_errors(const frame_reading& received, const frame_reading& sent)
{
    const std::size_t step = received.decision_spacing;
    std::uint64_t errors = 0;
    for (std::size_t i = 0; i * step < received.on->coded_bytes; ++i) {
        const auto truth = sent.hard_decisions[i * step / sent.decision_spacing];
        errors += std::bitset<8>(received.hard_decisions[i] ^ truth).count();
    }
    return errors * step;
}

} // namespace

frame_judge::frame_judge(const frame_layout& layout, std::uint64_t pattern_seed)
    : d_pattern(pattern_seed),
      d_writer(layout),
      d_payload(layout.symbols()),
      d_symbols(layout.symbols())
{
}

frame_score frame_judge::against_sent(const frame_reading& received,
                                      const frame_reading& sent)
{
    if (!received.on || received.on != sent.on || is_sliced(sent) || is_sliced(received))
        return as_reported(received);
    const std::size_t length =
        std::min<std::size_t>(sent.body.fields().length, received.on->capacity());

    frame_score score = as_reported(received);
    if (!received.intact())
        score.channel_errors = channel_errors(received, sent);
    score.channel_bits = 8 * received.on->coded_bytes;
    score.residual_errors =
        bit_distance(received.body.payload(), sent.body.payload(), length);
    score.residual_bits = 8 * length;
    return score;
}

frame_score frame_judge::against_pattern(const frame_reading& received)
{
    if (received.intact()) {
        d_last = received.body.fields();
        d_next_offset = d_last->offset + d_last->length;
        return as_reported(received);
    }
    if (d_last)
        ++d_last->sequence;
    const auto offset =
        received.on && !is_sliced(received) ? likely_offset(received) : std::nullopt;
    if (!offset)
        return {};

    if (d_last && *offset == d_next_offset + d_last->timing_bytes() &&
        *offset > d_next_offset)
        d_last->lifetime = 0;

    // Rebuild the frame that must have been sent: a full one, from this offset.
    frame_fields fields = d_last.value_or(received.body.fields());
    fields.offset = *offset;
    fields.length = received.on->capacity() - fields.timing_bytes();
    d_next_offset = fields.offset + fields.length;
    d_pattern.fill(fields.offset, d_payload.data(), fields.length);
    d_writer.write(*received.on, fields, d_payload.data(), d_symbols.data());

    frame_reading sent = received;
    sent.body = d_writer.body(*received.on);
    sent.hard_decisions = d_writer.coded();
    sent.decision_spacing = 1;
    auto score = against_sent(received, sent);
    if (!d_last) // one wrong guess in the fields would change the CRC and much parity
        score.channel_errors = score.channel_bits = 0;
    return score;
}

//! A failed frame follows on from the last, or else may have kept its own offset.
std::optional<std::uint64_t> frame_judge::likely_offset(const frame_reading& received)
{
    const std::size_t length = received.on->capacity();
    // The last may have had no lifetime any more, and so room for more.
    const std::uint64_t untimed = d_next_offset + (d_last ? d_last->timing_bytes() : 0);
    for (const auto offset : { d_next_offset, untimed, received.body.fields().offset }) {
        d_pattern.fill(offset, d_payload.data(), length);
        if (bit_distance(received.body.payload(), d_payload.data(), length) <
            recognisable_ber * 8 * length)
            return offset;
    }
    return std::nullopt;
}

} // namespace gr::afec
