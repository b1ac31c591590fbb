// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/stream/pdu_sender.h"

#include "phy/stream/pdu_stream.h"

namespace gr::afec {

void pdu_sender::push(const std::uint8_t* bytes, std::size_t n)
{
    if (d_stream.unsent() + n > most_waiting_bytes) {
        ++d_dropped;
        return;
    }
    const auto prefix = pdu_prefix(d_stream.pushed(), d_written++ + dropped(), n);
    d_stream.push(prefix.data(), prefix.size());
    d_stream.push(bytes, n);
}

} // namespace gr::afec
