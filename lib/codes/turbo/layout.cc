// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/turbo/layout.h"

#include <algorithm>

namespace gr::afec::turbo {
namespace {

constexpr std::size_t min_window_steps = 32;

const qpp& interleaver_for(const puncturing& sent, std::size_t bytes)
{
    const qpp& shortest = qpp_for(8 * bytes);
    const bool avoided = sent.avoids_period && shortest.size % feedback_period == 0;
    return avoided ? qpp_for(shortest.size + 1) : shortest;
}

void connect(permutation& p, std::size_t to, std::size_t from)
{
    const std::size_t first_byte = 2 * (from % row_width);
    p.source_row[to / row_width] = static_cast<std::uint8_t>(from / row_width);
    p.source_bytes[to] = static_cast<std::int16_t>(first_byte | (first_byte + 1) << 8);
}

} // namespace

std::size_t coded_block_bytes(const variant& code, std::size_t bytes)
{
    const puncturing& sent = code.sent;
    const unsigned steps = interleaver_for(sent, bytes).size;
    const unsigned fillers = steps - 8 * bytes;
    const auto past_fillers = [&](const comb& c) {
        return c.among(steps) - c.among(fillers);
    };
    const std::size_t bits = 8 * bytes - past_fillers(sent.dropped) +
                             past_fillers(sent.parity[0]) + sent.parity[1].among(steps) +
                             (sent.extra ? steps - fillers / 2 : 0) + tail_bits;
    return (bits + 7) / 8;
}

void layout::arrange(const variant& code, std::size_t bytes)
{
    const puncturing& sent = code.sent;
    const qpp& interleaver = interleaver_for(sent, bytes);
    const unsigned steps = interleaver.size;

    windows = row_width;
    const std::size_t shortest = std::max<std::size_t>(min_window_steps, code.run_in);
    while (windows > 1 && (steps % windows != 0 || steps / windows < shortest))
        windows /= 2;
    rows = steps / windows;
    run_in = std::min<std::size_t>(code.run_in, rows);
    message_bytes = bytes;
    filler_bits = steps - 8 * bytes;
    has_extra = sent.extra;

    coded_bits = 0;
    std::fill_n(coded_bit_at.begin(), size(), unsent);
    const auto send = [&](std::size_t at) {
        coded_bit_at[at] = static_cast<std::uint16_t>(coded_bits);
        coded_places[coded_bits++] = static_cast<std::uint16_t>(at);
    };
    for (unsigned step = 0; step < steps; ++step) {
        const std::size_t here = place(step);
        const std::size_t there = place(interleaver(step));
        connect(into[1], here, there);
        connect(into[0], there, here);

        // The first encoder puts out nothing but zeros until the fillers end.
        const bool is_message = step >= filler_bits;
        if (is_message)
            message_places[step - filler_bits] = static_cast<std::uint16_t>(here);
        if (is_message && !sent.dropped.marks(step))
            send(start(0, stream::systematic) + here);
        if (is_message && sent.parity[0].marks(step))
            send(start(0, stream::parity) + here);
        if (sent.parity[1].marks(step))
            send(start(1, stream::parity) + here);
        if (sent.extra && (is_message || step % 2 == 1))
            send(start(step % 2, stream::extra) + here);
    }
    for (std::size_t bit = 0; bit < tail_bits; ++bit)
        send(bit);

    window_bits = (coded_bits - tail_bits) / row_width;
    for (std::size_t at = row_width; at < size() && window_bits > 0; ++at) {
        const std::size_t first = coded_bit_at[at - at % row_width];
        if (coded_bit_at[at] !=
            (first == unsent ? first : first + at % row_width * window_bits))
            window_bits = 0;
    }

    // Lanes without a window keep to themselves.
    for (auto& p : into) {
        for (std::size_t row = 0; row < rows; ++row) {
            for (std::size_t lane = windows; lane < row_width; ++lane)
                connect(p, row * row_width + lane, p.source_row[row] * row_width + lane);
        }
    }
}

} // namespace gr::afec::turbo
