// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/adaptive_coding.h>

#include "blocks/paced_port.h"

#include <atomic>
#include <optional>

namespace gr::afec::coding {

//! A block that turns packets into packets of bytes, as PDUs and as streams, whatever the
//! size of the scheduler's buffers.
class packet_block : virtual public adaptive_coder
{
public:
    std::uint64_t packets() const final { return d_packets; }
    std::uint64_t malformed() const final { return d_malformed; }
    std::uint64_t dropped() const final { return d_dropped; }

    bool start() override;
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) final;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) final;

protected:
    explicit packet_block(const std::string& length_tag_key);

    static io_signature::sptr streams(const std::string& length_tag_key, int item_size);

    struct packet {
        const void* items;
        std::size_t size;
        bool is_float;
    };

    //! Fills `out`, or returns false to put nothing out.
    //! \throws std::exception if the packet is malformed
    virtual bool convert(const packet& in, std::vector<std::uint8_t>& out) = 0;

    //! How many items to gather of a packet in the stream, which began at a tag that held
    //! `tagged` or else at no tag. It is asked again once they have come, until it wants
    //! no more. The next tag, or the stream's end, cuts a packet short. To want none of
    //! untagged items skips them.
    virtual std::size_t items_wanted(const packet& so_far,
                                     std::optional<std::uint64_t> tagged) = 0;

    //! No more packets will come.
    virtual void finish() {}

    //! A name for a fact about a packet: a key in a PDU, and with a prefix, a tag.
    struct fact {
        explicit fact(const std::string& name)
            : key(pmt::intern(name)), tag(pmt::intern("afec_" + name))
        {
        }
        pmt::pmt_t key, tag;
    };

    //! Adds to the packet being converted.
    void note(const fact& name, const pmt::pmt_t& value)
    {
        d_facts.emplace_back(&name, value);
    }

    void count_malformed(const std::exception& error);

private:
    void handle(const pmt::pmt_t& pdu);
    std::size_t
    gather(const std::uint8_t* items, std::uint64_t first, std::size_t available);
    packet gathered() const;
    bool is_complete() const { return d_is_open && gathered().size >= d_wanted; }
    void close_packet(std::uint64_t offset_out);

    const pmt::pmt_t d_key;
    paced_port d_out{ *this, "out" };
    std::vector<std::pair<const fact*, pmt::pmt_t>> d_facts;
    std::vector<std::uint8_t> d_pdu;
    std::atomic<std::uint64_t> d_packets{ 0 }, d_malformed{ 0 }, d_dropped{ 0 };

    bool d_is_open = false; //!< a packet of the stream is being gathered
    std::optional<std::uint64_t> d_tagged;
    std::size_t d_wanted = 0, d_sent = 0;
    std::vector<std::uint8_t> d_gathered, d_result;
    std::vector<tag_t> d_found_tags, d_packet_tags;
};

} // namespace gr::afec::coding
