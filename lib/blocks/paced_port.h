// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/basic_block.h>

namespace gr::afec {

//! An output message port with the back-pressure that GNU Radio's lack. Publishing waits
//! while a consumer is far behind, and drops once that consumer has stopped taking any.
class paced_port
{
public:
    //! Registers the port.
    paced_port(gr::basic_block& owner, const char* name);

    bool connected() const;

    //! Returns whether the message was sent.
    bool publish(const pmt::pmt_t& message);

private:
    std::size_t backlog() const;

    gr::basic_block& d_owner;
    pmt::pmt_t d_port;
    bool d_stuck = false;
};

} // namespace gr::afec
