// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/coding/stream_coder.h"

#include <algorithm>
#include <utility>

namespace gr::afec::coding {

void stream_coder::set_sizes(std::size_t items, std::size_t max_output)
{
    d_items = items;
    d_result.resize(max_output);
}

// A decoder empties the usual input buffer in less time than it takes to wake. The only
// way to a longer one is an output multiple, since the scheduler makes room for two. It
// calls this just before, when any limit that the user sets on our output is known.
bool stream_coder::check_topology(int, int)
{
    constexpr double half_buffer_bytes = 8 << 20;
    constexpr long most = 1 << 17;
    const double items = half_buffer_bytes / input_signature()->sizeof_stream_item(0);
    const long limit = max_output_buffer(0);
    const long allowed = limit > 0 ? std::clamp(limit / 2, 1L, most) : most;
    set_output_multiple(std::clamp<double>(items * relative_rate(), 1, allowed));
    return true;
}

bool stream_coder::start()
{
    set_output_multiple(1); // the buffers are made by now
    d_origin_in = d_packet_end = nitems_read(0);
    d_origin_out = nitems_written(0);
    d_tagged_to.reset();
    return chunked_block::start();
}

std::size_t stream_coder::items_wanted(const chunk& so_far)
{
    if (so_far.length)
        d_packet_end = so_far.first + *so_far.length;
    return d_packet_end > so_far.first ? std::min(d_items, d_packet_end - so_far.first)
                                       : d_items;
}

stream_coder::result stream_coder::process(const chunk& in, const free_output& out)
{
    std::uint8_t* const bytes = out.size >= d_result.size() ? out.data : d_result.data();
    const bool is_short = in.is_last || (d_waits && in.size < d_items);
    const std::size_t n =
        is_short ? flush(in.items, in.size, bytes) : convert(in.items, in.size, bytes);

    rewrite_lengths();
    for (auto& tag : d_tags)
        tag.byte_out = d_waits ? std::min(tag.byte_out, d_result.size() - 1)
                               : place_out(tag.offset) - out.first;
    // A tagged stream has no byte outside a packet. So what the last packet leaves of the
    // final bytes, such as a trellis's tail, is one more.
    const std::uint64_t end = out.first + n;
    if (in.is_last && d_tagged_to >= out.first && d_tagged_to < end)
        add_item_tag(0, *d_tagged_to, d_length_key, pmt::from_long(end - *d_tagged_to));
    return { bytes, n };
}

void stream_coder::add_notes()
{
    for (std::size_t i = 0; i < d_tags.size(); ++i) {
        if (d_tags[i].key == d_note_key) {
            d_tags[i].value =
                pmt::cons(pmt::from_long(d_tags[i].item_in), d_tags[i].value);
        } else if (d_tags[i].key == d_length_key && length_in(d_tags[i])) {
            auto note = d_tags[i];
            note.key = d_note_key;
            d_tags.push_back(note); // and the loop comes to it
        }
    }
}

//! Takes our encoder's place off each note, and returns those that are lengths again.
std::vector<stream_coder::chunk_tag> stream_coder::take_notes()
{
    std::vector<chunk_tag> restored;
    for (auto tag = d_tags.begin(); tag != d_tags.end();) {
        if (tag->key == d_note_key && pmt::is_pair(tag->value) &&
            pmt::is_integer(pmt::car(tag->value))) {
            tag->byte_out = std::max(pmt::to_long(pmt::car(tag->value)), 0L);
            tag->value = pmt::cdr(tag->value);
            if (length_in(*tag)) {
                restored.emplace_back(*tag).key = d_length_key;
                tag = d_tags.erase(tag);
                continue;
            }
        }
        ++tag;
    }
    return restored;
}

void stream_coder::rewrite_lengths()
{
    std::vector<chunk_tag> restored;
    if (d_way == direction::encodes)
        add_notes();
    else
        restored = take_notes();
    d_has_notes |= !restored.empty();

    for (auto tag = d_tags.begin(); tag != d_tags.end();) {
        if (const auto items = tag->key == d_length_key ? length_in(*tag) : 0) {
            const auto bytes = d_has_notes ? 0 : packet_bytes_out(tag->offset, items);
            if (bytes == 0) {
                tag = d_tags.erase(tag);
                continue;
            }
            tag->value = pmt::from_long(bytes);
        }
        ++tag;
    }
    d_tags.insert(d_tags.end(), restored.begin(), restored.end());
}

std::uint64_t stream_coder::packet_bytes_out(std::uint64_t first, std::uint64_t items)
{
    const std::size_t rest = items % d_items;
    if (d_packet_key)
        return items / d_items * d_result.size() + flushed_length(rest);

    if (d_waits && rest && !std::exchange(d_has_warned, true))
        d_logger->warn(
            "a packet of {} items is not a whole number of messages of {}, so messages "
            "span packets; to code each packet by itself, set length_tag_key",
            items,
            d_items);
    d_tagged_to = place_out(first + items);
    return *d_tagged_to - place_out(first);
}

//! Where an input item comes out, or its message does, if no message is short.
std::uint64_t stream_coder::place_out(std::uint64_t item) const
{
    item -= d_origin_in;
    if (d_waits)
        return d_origin_out + item / d_items * d_result.size();
    const std::uint64_t above = relative_rate_i(), below = relative_rate_d();
    return d_origin_out + item / below * above +
           (item % below * above + below / 2) / below;
}

} // namespace gr::afec::coding
