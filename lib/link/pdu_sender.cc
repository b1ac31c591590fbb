// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/pdu_sender.h"

#include "link/ip_flow.h"
#include "link/pdu_stream.h"

#include <stdexcept>

namespace gr::afec {

pdu_sender::pdu_sender(stream_sender& stream,
                       std::optional<double> max_delay_s,
                       bool ip_flows)
    : d_stream(stream), d_ip_flows(ip_flows)
{
    if (max_delay_s && !(*max_delay_s > 0 && *max_delay_s <= 3600))
        throw std::invalid_argument("max_delay_s must be above 0 and at most 3600");
    if (ip_flows && !max_delay_s)
        throw std::invalid_argument("ip_flows needs max_delay_s");
    if (max_delay_s)
        d_queue.emplace(*max_delay_s, pdu_prefix_bytes);
}

void pdu_sender::set_rate(double bytes_per_s)
{
    if (d_queue)
        d_queue->set_rate(bytes_per_s);
}

void pdu_sender::push(const std::uint8_t* bytes, std::size_t n, double now_s)
{
    if (queued() + d_stream.unsent() + n > most_waiting_bytes)
        ++d_refused;
    else if (d_queue)
        d_queue->push(bytes, n, d_ip_flows ? ip_flow(bytes, n) : 0, now_s);
    else
        write(bytes, n);
}

void pdu_sender::fill(std::size_t capacity, double now_s)
{
    while (d_queue && d_stream.unsent() < capacity) {
        const auto pdu = d_queue->pop(now_s);
        if (!pdu)
            break;
        write(pdu->data(), pdu->size());
    }
}

void pdu_sender::write(const std::uint8_t* bytes, std::size_t n)
{
    const auto prefix = pdu_prefix(d_stream.pushed(), d_written++ + dropped(), n);
    d_stream.push(prefix.data(), prefix.size());
    d_stream.push(bytes, n);
}

} // namespace gr::afec
