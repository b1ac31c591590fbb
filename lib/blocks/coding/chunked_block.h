// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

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
    void set_shape(const shape& chunks);

    //! Returns the number of bytes written.
    virtual std::size_t convert(const void* in, std::size_t items, std::uint8_t* out) = 0;

    //! Like convert(), at the end of a stream, for what fell short of a message.
    virtual std::size_t flush(const void* in, std::size_t items, std::uint8_t* out) = 0;

    struct message_tag : tag_t {
        std::size_t item_in = 0, byte_out = 0; //!< its places within the message
    };

    //! The tags of the message being converted, to change as needed.
    std::vector<message_tag>& message_tags() { return d_message_tags; }
    //! Adds a tag at the first byte, in place of any with that key.
    void tag_message(const pmt::pmt_t& key, std::uint64_t count);

private:
    void collect_tags(std::size_t first, std::size_t count, std::size_t gathered);
    void place_tags(std::size_t first);

    shape d_shape{};
    bool d_needs_flush = false;
    std::vector<std::uint8_t> d_gathered, d_result;
    std::size_t d_unsent_from = 0, d_unsent_to = 0; //!< in d_result
    std::vector<tag_t> d_found_tags;
    std::vector<message_tag> d_message_tags;
    std::vector<pmt::pmt_t> d_small_counts; //!< each would cost two allocations
};

} // namespace gr::afec::coding
