// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/adaptive_coding.h>

#include "blocks/coding/chunked_block.h"
#include "blocks/coding/pdu_ports.h"

namespace gr::afec::coding {

//! Turns packets into packets of bytes, whether they come as PDUs or as chunks of a
//! stream.
class packet_block : virtual public adaptive_coder, public chunked_block, public pdu_ports
{
public:
    std::uint64_t packets() const final { return d_sent; }
    std::uint64_t malformed() const final { return d_malformed; }
    std::uint64_t dropped() const final { return d_dropped; }

protected:
    explicit packet_block(const std::string& length_tag_key)
        : chunked_block(length_tag_key)
    {
    }

    static io_signature::sptr streams(const std::string& length_tag_key, int item_size);

    //! Fills `out`, or returns false to put nothing out.
    //! \throws std::exception if a PDU is malformed
    virtual bool convert(const chunk& packet, std::vector<std::uint8_t>& out) = 0;

    //! A name for a fact about a packet: a key in a PDU, and with a prefix, a tag.
    struct fact {
        explicit fact(const std::string& name)
            : key(pmt::intern(name)), tag(pmt::intern("afec_" + name))
        {
        }
        pmt::pmt_t key, tag;
    };

    //! Adds to the packet being converted.
    void note(const fact& name, const pmt::pmt_t& value);

private:
    pmt::pmt_t convert_pdu(pmt::pmt_t metadata, const pmt::pmt_t& vector) final;
    result process(const chunk& in, const free_output&) final;

    pmt::pmt_t d_metadata; //!< of the PDU being converted; null for a chunk
    std::vector<std::uint8_t> d_pdu, d_result;
};

} // namespace gr::afec::coding
