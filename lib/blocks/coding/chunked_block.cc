// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/coding/chunked_block.h"

#include "blocks/buffers.h"

#include <algorithm>

namespace gr::afec::coding {

void chunked_block::set_shape(const shape& chunks)
{
    d_shape = chunks;
    d_gathered.reserve(chunks.items * input_signature()->sizeof_stream_item(0));
    d_result.resize(chunks.max_output);
    if (chunks.messages) {
        set_tag_propagation_policy(TPP_DONT);
        for (long count = 0; count < 256; ++count)
            d_small_counts.push_back(pmt::from_long(count));
    }
}

// A decoder empties the usual input buffer in less time than it takes to wake. The only
// way to a longer one is an output multiple, since the scheduler makes room for two. It
// calls this just before, when any limit that the user sets on our output is known.
bool chunked_block::check_topology(int, int)
{
    constexpr double half_buffer_bytes = 8 << 20;
    constexpr long most = 1 << 17;
    const double items = half_buffer_bytes / input_signature()->sizeof_stream_item(0);
    const long limit = max_output_buffer(0);
    const long allowed = limit > 0 ? std::clamp(limit / 2, 1L, most) : most;
    set_output_multiple(std::clamp<double>(items * relative_rate(), 1, allowed));
    return true;
}

bool chunked_block::start()
{
    set_output_multiple(1); // the buffers are made by now
    // Each start, and each unlock, empties them. So both ends begin on a message.
    d_gathered.clear();
    d_message_tags.clear();
    d_unsent_from = d_unsent_to = 0;
    return true;
}

void chunked_block::forecast(int, gr_vector_int& ninput_items_required)
{
    const bool can_write =
        d_unsent_from < d_unsent_to || (d_needs_flush && input_is_spent(*this, 0));
    ninput_items_required[0] = can_write ? 0 : 1;
}

int chunked_block::general_work(int noutput_items,
                                gr_vector_int& ninput_items,
                                gr_vector_const_void_star& input_items,
                                gr_vector_void_star& output_items)
{
    const std::size_t item_size = input_signature()->sizeof_stream_item(0);
    const auto* const in = static_cast<const std::uint8_t*>(input_items[0]);
    auto* const out = static_cast<std::uint8_t*>(output_items[0]);
    const std::size_t available = ninput_items[0], room = noutput_items;
    // Hand back a quarter of the buffer at a time, for upstream to refill while we work.
    const std::size_t enough = detail()->input(0)->buffer()->bufsize() / 4;
    std::size_t read = 0, written = 0;

    const auto run = [&](auto step, const std::uint8_t* chunk, std::size_t items) {
        const bool fits = room - written >= d_shape.max_output;
        const std::size_t n =
            (this->*step)(chunk, items, fits ? out + written : d_result.data());
        place_tags(written);
        d_gathered.clear();
        d_unsent_from = 0;
        d_unsent_to = fits ? 0 : n;
        written += fits ? n : 0;
    };

    while (true) {
        const std::size_t sent = std::min(d_unsent_to - d_unsent_from, room - written);
        std::copy_n(d_result.data() + d_unsent_from, sent, out + written);
        d_unsent_from += sent;
        written += sent;
        if (written == room || read >= enough)
            break;

        const std::size_t gathered = d_gathered.size() / item_size;
        const std::size_t count = std::min(available - read, d_shape.items - gathered);
        if (count == 0) {
            if (!d_needs_flush || !input_is_spent(*this, 0, read))
                break;
            d_needs_flush = false;
            run(&chunked_block::flush, d_gathered.data(), gathered);
            continue;
        }

        const std::uint8_t* const items = in + read * item_size;
        collect_tags(read, count, gathered);
        read += count;
        d_needs_flush = true;
        if (count == d_shape.items || !d_shape.messages) {
            run(&chunked_block::convert, items, count);
        } else {
            d_gathered.insert(d_gathered.end(), items, items + count * item_size);
            if (gathered + count == d_shape.items)
                run(&chunked_block::convert, d_gathered.data(), d_shape.items);
        }
    }
    consume_each(read);
    return written;
}

void chunked_block::collect_tags(std::size_t first,
                                 std::size_t count,
                                 std::size_t gathered)
{
    if (!d_shape.messages)
        return;
    get_tags_in_window(d_found_tags, 0, first, first + count);
    for (const auto& tag : d_found_tags)
        d_message_tags.push_back(
            { tag, gathered + (tag.offset - nitems_read(0) - first) });
}

void chunked_block::place_tags(std::size_t first)
{
    for (auto& tag : d_message_tags) {
        tag.offset = nitems_written(0) + first + tag.byte_out;
        add_item_tag(0, tag);
    }
    d_message_tags.clear();
}

void chunked_block::tag_message(const pmt::pmt_t& key, std::uint64_t count)
{
    const auto same_key = [&](const tag_t& tag) { return pmt::eq(tag.key, key); };
    auto tag = std::find_if(d_message_tags.begin(), d_message_tags.end(), same_key);
    if (tag == d_message_tags.end())
        tag = d_message_tags.emplace(tag);
    tag->key = key;
    tag->value =
        count < d_small_counts.size() ? d_small_counts[count] : pmt::from_long(count);
}

} // namespace gr::afec::coding
