// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/coding/codec_use.h"
#include "blocks/paced_port.h"
#include <gnuradio/block.h>

#include <atomic>

namespace gr::afec::coding {

//! The message ports `in` and `out` of a block that turns PDUs into PDUs.
class pdu_ports : virtual public gr::block
{
protected:
    pdu_ports()
    {
        const auto port = pmt::mp("in");
        message_port_register_in(port);
        set_msg_handler(port, [this](const pmt::pmt_t& pdu) { handle(pdu); });
        // News of the end upstream has a queue of its own, and can overtake the last
        // PDUs.
        set_msg_handler(pmt::mp("system"), [this, port](const pmt::pmt_t& news) {
            while (const auto pdu = delete_head_nowait(port))
                handle(pdu);
            end_of_pdus();
            system_handler(news);
        });
    }

    //! Returns the PDU to put out, or null for none.
    //! \throws std::exception if the PDU is malformed
    virtual pmt::pmt_t convert_pdu(pmt::pmt_t metadata, const pmt::pmt_t& vector) = 0;

    virtual void end_of_pdus() {}

    void count_malformed(const std::exception& error)
    {
        if (const std::uint64_t count = ++d_malformed; is_worth_logging(count))
            d_logger->warn(
                "dropped malformed message number {}: {}", count, error.what());
    }

    std::atomic<std::uint64_t> d_sent{ 0 }, d_malformed{ 0 }, d_dropped{ 0 };

private:
    void handle(const pmt::pmt_t& pdu)
    {
        try {
            if (!pmt::is_pair(pdu) || !pmt::is_dict(pmt::car(pdu)))
                throw std::invalid_argument(
                    "it is not a pair of a dictionary and a vector");
            if (!pmt::is_u8vector(pmt::cdr(pdu)) && !pmt::is_f32vector(pmt::cdr(pdu)))
                throw std::invalid_argument(
                    "its vector is neither of bytes nor of floats");
            if (const auto result = convert_pdu(pmt::car(pdu), pmt::cdr(pdu)))
                ++(d_out.publish(result) ? d_sent : d_dropped);
        } catch (const std::exception& error) {
            count_malformed(error);
        }
    }

    paced_port d_out{ *this, "out" };
};

} // namespace gr::afec::coding
