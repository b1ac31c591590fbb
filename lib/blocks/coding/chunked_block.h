// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/coding/length_tags.h"
#include <gnuradio/block.h>

#include <optional>

namespace gr::afec::coding {

//! A block that turns chunks of one stream into bytes, whatever the size of the
//! scheduler's buffers, and that hears of the stream's end.
//!
//! Chunks are copied only when they or their results do not fit those buffers.
class chunked_block : virtual public gr::block
{
public:
    bool check_topology(int ninputs, int noutputs) override;
    bool start() override;
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;

protected:
    struct shape {
        std::size_t items;      //!< in a chunk
        std::size_t max_output; //!< the bytes that one call below may write
        //! Chunks are messages: always whole, with their tags moved to their first byte
        //! out. Otherwise a chunk is whatever has arrived, and tags keep their places.
        bool messages;
    };
    //! Set the relative rate first. With a `packet_key`, a message also ends where a
    //! packet does. Without one, packets cut nothing, but `packet_len` is kept true.
    void
    set_shape(const shape& chunks, direction way, const std::string& packet_key = "");

    //! Returns the number of bytes written.
    virtual std::size_t convert(const void* in, std::size_t items, std::uint8_t* out) = 0;

    //! Like convert(), for what fell short of a message when a stream or packet ended.
    virtual std::size_t flush(const void* in, std::size_t items, std::uint8_t* out) = 0;

    //! The bytes that flush() writes for the `items` at the end of a packet.
    virtual std::size_t flushed_length(std::size_t /*items*/) const { return 0; }

    //! The tags of the message being converted, to change as needed.
    std::vector<message_tag>& message_tags() { return d_message_tags; }
    //! Adds a tag at the first byte, in place of any with that key.
    void tag_message(const pmt::pmt_t& key, std::uint64_t count);

private:
    void collect_tags(std::size_t first, std::size_t count, std::size_t gathered);
    void place_tags(std::size_t first);
    std::size_t within_packet(std::size_t first, std::size_t count);
    bool ends_packet(std::size_t read);
    std::uint64_t place_out(std::uint64_t item) const;
    std::uint64_t packet_bytes_out(const tag_t& tag, std::uint64_t items);
    void tag_remainder(std::uint64_t first, std::size_t n);

    shape d_shape{};
    std::optional<length_tags> d_lengths;
    bool d_by_packet = false, d_has_warned = false;
    std::uint64_t d_origin_in = 0, d_origin_out = 0; //!< where this run began
    std::uint64_t d_packet_end = 0;                  //!< in the input
    std::optional<std::uint64_t> d_tagged_to;        //!< in the output
    bool d_needs_flush = false;
    std::vector<std::uint8_t> d_gathered, d_result;
    std::size_t d_unsent_from = 0, d_unsent_to = 0; //!< in d_result
    std::vector<tag_t> d_found_tags;
    std::vector<message_tag> d_message_tags;
    std::vector<pmt::pmt_t> d_small_counts; //!< each would cost two allocations
};

} // namespace gr::afec::coding
