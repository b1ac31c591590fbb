// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/tags.h>

#include <functional>
#include <string>
#include <vector>

namespace gr::afec::coding {

//! A tag on its way through a coder.
struct message_tag : tag_t {
    std::size_t item_in = 0, byte_out = 0; //!< its places within the message
};

enum class direction { encodes, decodes };

//! The length in a length tag, or 0 if it holds none.
std::uint64_t length_in(const tag_t& tag);

//! Keeps the length tags of a tagged stream true through a coder.
//!
//! A decoder cannot always work a length out: a packet may end inside a message, and
//! stock blocks turn bytes into LLRs without touching the tag. So an encoder also notes
//! each tag's place and value under `afec_length`, and a decoder restores them from that
//! if it arrives. Each further encoder puts its own place in front of the note.
class length_tags
{
public:
    //! Gives the output bytes of the packet of `items` that begins at a tag.
    using converter = std::function<std::uint64_t(const tag_t&, std::uint64_t items)>;

    length_tags(const std::string& key, direction way);

    const pmt::pmt_t& key() const noexcept { return d_key; }

    //! Rewrites the tags of one message. Their offsets are still those of the input.
    void rewrite(std::vector<message_tag>& tags, const converter& bytes_out);

private:
    void add_notes(std::vector<message_tag>& tags) const;
    std::vector<message_tag> take_notes(std::vector<message_tag>& tags) const;

    const pmt::pmt_t d_key, d_note_key = pmt::mp("afec_length");
    const direction d_way;
    bool d_has_notes = false; //!< once they come, the length tags themselves are ignored
};

} // namespace gr::afec::coding
