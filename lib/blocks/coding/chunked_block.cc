// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/coding/chunked_block.h"

#include "blocks/buffers.h"

#include <algorithm>
#include <utility>

namespace gr::afec::coding {

void chunked_block::set_shape(const shape& chunks,
                              direction way,
                              const std::string& packet_key)
{
    d_shape = chunks;
    d_by_packet = !packet_key.empty();
    d_lengths.emplace(d_by_packet ? packet_key : "packet_len", way);
    set_tag_propagation_policy(TPP_DONT);
    d_gathered.reserve(chunks.items * input_signature()->sizeof_stream_item(0));
    d_result.resize(chunks.max_output);
    if (chunks.messages) {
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
    d_origin_in = d_packet_end = nitems_read(0);
    d_origin_out = nitems_written(0);
    d_tagged_to.reset();
    return true;
}

void chunked_block::forecast(int, gr_vector_int& ninput_items_required)
{
    const bool can_write = d_unsent_from < d_unsent_to || ends_packet(0) ||
                           (d_needs_flush && input_is_spent(*this, 0));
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
        return n;
    };

    while (true) {
        const std::size_t sent = std::min(d_unsent_to - d_unsent_from, room - written);
        std::copy_n(d_result.data() + d_unsent_from, sent, out + written);
        d_unsent_from += sent;
        written += sent;
        if (written == room || read >= enough)
            break;

        const std::size_t gathered = d_gathered.size() / item_size;
        const std::size_t count =
            within_packet(read, std::min(available - read, d_shape.items - gathered));
        if (ends_packet(read)) {
            run(&chunked_block::flush, d_gathered.data(), gathered);
            continue;
        }
        if (count == 0) {
            if (!d_needs_flush || !input_is_spent(*this, 0, read))
                break;
            d_needs_flush = false;
            const std::uint64_t first = nitems_written(0) + written;
            tag_remainder(first, run(&chunked_block::flush, d_gathered.data(), gathered));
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
    get_tags_in_window(d_found_tags, 0, first, first + count);
    for (const auto& tag : d_found_tags)
        d_message_tags.push_back(
            { tag,
              d_shape.messages ? gathered + (tag.offset - nitems_read(0) - first) : 0 });
}

void chunked_block::place_tags(std::size_t first)
{
    d_lengths->rewrite(d_message_tags, [this](const tag_t& tag, std::uint64_t items) {
        return packet_bytes_out(tag, items);
    });
    for (auto& tag : d_message_tags) {
        tag.offset = d_shape.messages ? nitems_written(0) + first +
                                            std::min(tag.byte_out, d_shape.max_output - 1)
                                      : place_out(tag.offset);
        add_item_tag(0, tag);
    }
    d_message_tags.clear();
}

//! How many of the `count` items from `first` come before the edge of a packet.
std::size_t chunked_block::within_packet(std::size_t first, std::size_t count)
{
    if (!d_by_packet || count == 0)
        return count;
    const std::uint64_t here = nitems_read(0) + first;
    get_tags_in_range(d_found_tags, 0, here, here + count, d_lengths->key());
    for (const auto& tag : d_found_tags) {
        if (tag.offset == here && d_gathered.empty()) {
            d_packet_end = here + length_in(tag);
            continue;
        }
        if (tag.offset == here) // after items that had no tag, or too long a one
            d_packet_end = here;
        count = std::min(count, tag.offset - here);
    }
    return d_packet_end > here ? std::min(count, d_packet_end - here) : count;
}

bool chunked_block::ends_packet(std::size_t read)
{
    return d_by_packet && !d_gathered.empty() && nitems_read(0) + read == d_packet_end;
}

//! Where an input item comes out, or its message does, if no message is short.
std::uint64_t chunked_block::place_out(std::uint64_t item) const
{
    item -= d_origin_in;
    if (d_shape.messages)
        return d_origin_out + item / d_shape.items * d_shape.max_output;
    const std::uint64_t above = relative_rate_i(), below = relative_rate_d();
    return d_origin_out + item / below * above +
           (item % below * above + below / 2) / below;
}

std::uint64_t chunked_block::packet_bytes_out(const tag_t& tag, std::uint64_t items)
{
    const std::size_t rest = items % d_shape.items;
    if (d_by_packet)
        return items / d_shape.items * d_shape.max_output + flushed_length(rest);

    if (d_shape.messages && rest && !std::exchange(d_has_warned, true))
        d_logger->warn(
            "a packet of {} items is not a whole number of messages of {}, so messages "
            "span packets; to code each packet by itself, set length_tag_key",
            items,
            d_shape.items);
    d_tagged_to = place_out(tag.offset + items);
    return *d_tagged_to - place_out(tag.offset);
}

//! A tagged stream has no byte outside a packet. So what the last packet leaves of the
//! final `n` bytes, such as a trellis's tail, is one more.
void chunked_block::tag_remainder(std::uint64_t first, std::size_t n)
{
    if (d_tagged_to && *d_tagged_to >= first && *d_tagged_to < first + n)
        add_item_tag(
            0, *d_tagged_to, d_lengths->key(), pmt::from_long(first + n - *d_tagged_to));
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
