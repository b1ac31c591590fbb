// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/coding/chunked_block.h"

namespace gr::afec::coding {

//! A coder of fixed rate, which keeps the length tags of a tagged stream true.
//!
//! A decoder cannot always work a length out: a packet may end inside a message, and
//! stock blocks turn bytes into LLRs without touching the tag. So an encoder also notes
//! each tag's place and value under `afec_length`, and a decoder restores them from that
//! if it arrives. Each further encoder puts its own place in front of the note.
class stream_coder : public chunked_block
{
public:
    bool check_topology(int ninputs, int noutputs) override;
    bool start() override;

protected:
    enum class direction { encodes, decodes };

    //! Codes whatever has arrived, and tags keep their places.
    explicit stream_coder(direction way) : chunked_block("", false), d_way(way) {}

    //! Codes whole messages, whose tags move to their first byte. With a `packet_key`,
    //! one also ends where a packet does. Without, `packet_len` cuts nothing but is kept
    //! true.
    stream_coder(direction way, const std::string& packet_key)
        : chunked_block(packet_key), d_way(way)
    {
    }

    //! The most items that one call below takes, and the most bytes that it writes.
    void set_sizes(std::size_t items, std::size_t max_output);

    //! Returns the number of bytes written.
    virtual std::size_t convert(const void* in, std::size_t items, std::uint8_t* out) = 0;

    //! Like convert(), for what fell short of a message when a stream or packet ended.
    virtual std::size_t flush(const void* in, std::size_t items, std::uint8_t* out) = 0;

    //! The bytes that flush() writes for the `items` at the end of a packet.
    virtual std::size_t flushed_length(std::size_t /*items*/) const { return 0; }

private:
    std::size_t items_wanted(const chunk& so_far) final;
    result process(const chunk& in, const free_output& out) final;
    void add_notes();
    std::vector<chunk_tag> take_notes();
    void rewrite_lengths();
    std::uint64_t packet_bytes_out(std::uint64_t first, std::uint64_t items);
    std::uint64_t place_out(std::uint64_t item) const;

    const direction d_way;
    const pmt::pmt_t d_length_key = d_packet_key ? d_packet_key : pmt::mp("packet_len");
    const pmt::pmt_t d_note_key = pmt::mp("afec_length");
    std::size_t d_items = 0;
    std::vector<std::uint8_t> d_result; //!< for when the output buffer is too short
    bool d_has_notes = false; //!< once they come, the length tags themselves are ignored
    bool d_has_warned = false;
    std::uint64_t d_origin_in = 0, d_origin_out = 0; //!< where this run began
    std::uint64_t d_packet_end = 0;                  //!< in the input
    std::optional<std::uint64_t> d_tagged_to;        //!< in the output
};

} // namespace gr::afec::coding
