// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

#include <deque>
#include <optional>

namespace gr::afec::coding {

//! The length in a length tag, or 0 if it holds none.
std::uint64_t length_in(const tag_t& tag);

//! Cuts one stream into chunks, by count and at tags, and puts out what each becomes,
//! whatever the size of the scheduler's buffers.
//!
//! A chunk is copied only if it does not arrive in one call. It is processed only when
//! the last has left, so that it meets the latest settings.
class chunked_block : virtual public gr::block
{
public:
    bool start() override;
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) final;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) final;

protected:
    //! A tag with `packet_key`, if there is one, begins a chunk. Unless `waits`, a chunk
    //! also ends with the items that have arrived.
    explicit chunked_block(const std::string& packet_key, bool waits = true);

    struct chunk {
        const void* items = nullptr;
        std::size_t size = 0;
        bool is_float = false;
        std::uint64_t first = 0;                  //!< its place in the input
        std::optional<std::uint64_t> length = {}; //!< length_in() the tag that began it
        bool is_last = false; //!< the stream has ended; this chunk alone may be empty
    };
    struct free_output {
        std::uint8_t* data;
        std::size_t size;
        std::uint64_t first; //!< its place in the output
    };
    struct result {
        const std::uint8_t* data = nullptr;
        std::size_t size = 0;
    };
    struct chunk_tag : tag_t {
        std::size_t item_in = 0, byte_out = 0; //!< its places in the chunk and the result
    };

    //! The size of the chunk that begins with `so_far`, which is empty at first. It is
    //! asked again whenever that many have come. To want none skips to the next packet's
    //! tag.
    virtual std::size_t items_wanted(const chunk& so_far) = 0;

    //! The result is at the start of `out`, or else in memory that lasts until the next
    //! call.
    virtual result process(const chunk& in, const free_output& out) = 0;

    //! Adds a tag at the result's first byte, in place of any with that key.
    void set_tag(const pmt::pmt_t& key, const pmt::pmt_t& value);

    const pmt::pmt_t d_packet_key; //!< null for none
    const bool d_waits;
    std::vector<chunk_tag> d_tags; //!< the chunk's, for process() to change as needed

private:
    std::size_t gather(const std::uint8_t* items, std::uint64_t first, std::size_t count);
    std::size_t take_tags(std::uint64_t first, std::size_t count);
    void close_chunk(const free_output& out);

    std::size_t d_item_size =
        input_signature()->max_streams() ? input_signature()->sizeof_stream_item(0) : 0;
    chunk d_chunk;
    std::size_t d_wanted = 0;
    std::vector<std::uint8_t> d_gathered;
    result d_unsent;
    bool d_has_read = false; //!< since the stream last ended

    std::deque<tag_t> d_tags_ahead; //!< fetched once each, since that is slow
    std::vector<tag_t> d_fetched;
    std::uint64_t d_fetched_to = 0;
};

} // namespace gr::afec::coding
