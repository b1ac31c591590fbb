// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::afec::coding {

//! Gives `owner` the message port `in`, and calls `handle(pdu)` for everything that comes
//! to it. When the sender has ended, calls `finish()` after the last of them.
template <class Handle, class Finish>
void take_pdus(gr::block& owner, Handle handle, Finish finish)
{
    const auto port = pmt::mp("in");
    owner.message_port_register_in(port);
    owner.set_msg_handler(port, handle);
    // News of the end upstream has a queue of its own, and can overtake the last PDUs.
    owner.set_msg_handler(pmt::mp("system"), [=, &owner](const pmt::pmt_t& news) {
        while (const auto pdu = owner.delete_head_nowait(port))
            handle(pdu);
        finish();
        owner.system_handler(news);
    });
}

} // namespace gr::afec::coding
