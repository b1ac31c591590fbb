// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/coding/chunked_block.h"

#include "blocks/buffers.h"

#include <algorithm>

namespace gr::afec::coding {

std::uint64_t length_in(const tag_t& tag)
{
    constexpr std::uint64_t longest = std::uint64_t{ 1 } << 40;
    const bool is_count = pmt::is_uint64(tag.value) ||
                          (pmt::is_integer(tag.value) && pmt::to_long(tag.value) > 0);
    return is_count && pmt::to_uint64(tag.value) <= longest ? pmt::to_uint64(tag.value)
                                                            : 0;
}

chunked_block::chunked_block(const std::string& packet_key, bool waits)
    : d_packet_key(packet_key.empty() ? nullptr : pmt::intern(packet_key)), d_waits(waits)
{
    set_tag_propagation_policy(TPP_DONT);
}

// Each start, and each unlock, empties the buffers. So both ends begin on a chunk.
bool chunked_block::start()
{
    d_chunk = {};
    d_unsent = {};
    d_tags.clear();
    d_tags_ahead.clear();
    d_fetched_to = 0;
    return true;
}

void chunked_block::forecast(int, gr_vector_int& ninput_items_required)
{
    for (int& required : ninput_items_required)
        required = d_unsent.size > 0 || (d_has_read && input_is_spent(*this, 0)) ? 0 : 1;
}

int chunked_block::general_work(int noutput_items,
                                gr_vector_int& ninput_items,
                                gr_vector_const_void_star& input_items,
                                gr_vector_void_star& output_items)
{
    const auto* const in = static_cast<const std::uint8_t*>(input_items[0]);
    auto* const out = static_cast<std::uint8_t*>(output_items[0]);
    const std::size_t available = ninput_items[0], room = noutput_items;
    const std::uint64_t first_in = nitems_read(0), first_out = nitems_written(0);
    // Hand back a quarter of the buffer at a time, for upstream to refill while we work.
    const std::size_t enough = detail()->input(0)->buffer()->bufsize() / 4;

    d_fetched_to = std::max(d_fetched_to, first_in);
    if (first_in + available > d_fetched_to) {
        get_tags_in_range(d_fetched, 0, d_fetched_to, first_in + available);
        std::move(d_fetched.begin(), d_fetched.end(), std::back_inserter(d_tags_ahead));
        d_fetched_to = first_in + available;
    }

    std::size_t read = 0, written = 0;
    while (true) {
        const std::size_t sent = std::min(d_unsent.size, room - written);
        if (d_unsent.data != out + written)
            std::copy_n(d_unsent.data, sent, out + written);
        d_unsent = { d_unsent.data + sent, d_unsent.size - sent };
        written += sent;
        if (written == room || read >= enough)
            break;

        if (read < available) {
            read += gather(in + read * d_item_size, first_in + read, available - read);
            d_has_read = true;
            if (d_chunk.size == 0 || d_chunk.size < d_wanted)
                continue;
        } else if (d_has_read && input_is_spent(*this, 0, read)) {
            d_has_read = false;
            d_chunk.is_last = true;
        } else {
            break;
        }
        close_chunk({ out + written, room - written, first_out + written });
    }
    consume_each(read);
    return written;
}

//! Adds up to `count` items to the chunk, or skips them, and returns how many.
std::size_t
chunked_block::gather(const std::uint8_t* items, std::uint64_t first, std::size_t count)
{
    const bool is_new = d_chunk.size == 0;
    if (is_new) {
        d_chunk = { items, 0, d_item_size > 1, first };
        for (auto tag = d_tags_ahead.begin();
             tag != d_tags_ahead.end() && tag->offset == first;
             ++tag) {
            if (tag->key == d_packet_key)
                d_chunk.length = length_in(*tag);
        }
        d_wanted = items_wanted(d_chunk);
        if (d_wanted == 0) {
            count = take_tags(first, count);
            d_tags.clear();
            return count;
        }
    }

    std::size_t taken = 0;
    while (taken < count && d_chunk.size < d_wanted) {
        const std::size_t asked = std::min(count - taken, d_wanted - d_chunk.size);
        const std::size_t n = take_tags(first + taken, asked);
        if (!is_new) {
            d_gathered.insert(d_gathered.end(),
                              items + taken * d_item_size,
                              items + (taken + n) * d_item_size);
            d_chunk.items = d_gathered.data();
        }
        taken += n;
        d_chunk.size += n;
        if (n < asked || !d_waits)
            d_wanted = d_chunk.size;
        else if (d_chunk.size == d_wanted)
            d_wanted = items_wanted(d_chunk);
    }
    if (is_new && d_chunk.size < d_wanted) {
        d_gathered.assign(items, items + taken * d_item_size);
        d_chunk.items = d_gathered.data();
    }
    return taken;
}

//! Gives the chunk the tags of `count` items, or of those before the next packet's tag.
//! Returns the number of items.
std::size_t chunked_block::take_tags(std::uint64_t first, std::size_t count)
{
    for (auto tag = d_tags_ahead.begin();
         tag != d_tags_ahead.end() && tag->offset < first + count;
         ++tag) {
        if (tag->key == d_packet_key && tag->offset > d_chunk.first)
            count = tag->offset - first;
    }
    for (; !d_tags_ahead.empty() && d_tags_ahead.front().offset < first + count;
         d_tags_ahead.pop_front()) {
        const std::size_t place =
            d_waits ? d_tags_ahead.front().offset - d_chunk.first : 0;
        d_tags.push_back({ std::move(d_tags_ahead.front()), place });
    }
    return count;
}

void chunked_block::close_chunk(const free_output& out)
{
    d_unsent = process(d_chunk, out);
    for (auto& tag : d_tags) {
        tag.offset = out.first + tag.byte_out;
        add_item_tag(0, tag);
    }
    d_tags.clear();
    d_chunk = {};
}

void chunked_block::set_tag(const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    const auto has_key = [&](const tag_t& tag) { return tag.key == key; };
    d_tags.erase(std::remove_if(d_tags.begin(), d_tags.end(), has_key), d_tags.end());
    auto& tag = d_tags.emplace_back();
    tag.key = key;
    tag.value = value;
}

} // namespace gr::afec::coding
