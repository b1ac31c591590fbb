// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/paced_port.h"

#include <gnuradio/block_registry.h>

#include <boost/thread/thread.hpp>

#include <thread>

namespace gr::afec {
namespace {

constexpr std::size_t most_backlog = 256;
constexpr int patience_ms = 10'000;

} // namespace

paced_port::paced_port(gr::basic_block& owner, const char* name)
    : d_owner(owner), d_port(pmt::intern(name))
{
    owner.message_port_register_out(d_port);
}

bool paced_port::connected() const
{
    return pmt::is_pair(d_owner.message_subscribers(d_port));
}

bool paced_port::publish(const pmt::pmt_t& message)
{
    // Stopping or locking a flowgraph interrupts its threads. That must end the wait, but
    // not throw through a caller that is halfway through its input.
    for (int waited_ms = 0;
         backlog() >= most_backlog && !boost::this_thread::interruption_requested();
         ++waited_ms) {
        d_stuck |= waited_ms == patience_ms;
        if (d_stuck)
            return false;
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    d_stuck = false;
    d_owner.message_port_pub(d_port, message);
    return true;
}

std::size_t paced_port::backlog() const
{
    std::size_t longest = 0;
    for (auto rest = d_owner.message_subscribers(d_port); pmt::is_pair(rest);
         rest = pmt::cdr(rest)) {
        const auto target = pmt::car(rest);
        const auto consumer = global_block_registry.block_lookup(pmt::car(target));
        longest = std::max(longest, consumer->nmsgs(pmt::cdr(target)));
    }
    return longest;
}

} // namespace gr::afec
