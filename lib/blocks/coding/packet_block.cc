// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/coding/packet_block.h"

#include "blocks/buffers.h"
#include "blocks/coding/codec_use.h"
#include "blocks/coding/length_tags.h"
#include "blocks/coding/pdu_input.h"
#include <gnuradio/io_signature.h>

#include <algorithm>

namespace gr::afec::coding {

packet_block::packet_block(const std::string& length_tag_key)
    : d_key(pmt::intern(length_tag_key))
{
    set_tag_propagation_policy(TPP_DONT);
    take_pdus(
        *this, [this](const pmt::pmt_t& pdu) { handle(pdu); }, [this] { finish(); });
}

io_signature::sptr packet_block::streams(const std::string& length_tag_key, int item_size)
{
    return length_tag_key.empty() ? io_signature::make(0, 0, 0)
                                  : io_signature::make(1, 1, item_size);
}

void packet_block::count_malformed(const std::exception& error)
{
    if (const std::uint64_t count = ++d_malformed; is_worth_logging(count))
        d_logger->warn("dropped malformed message number {}: {}", count, error.what());
}

void packet_block::handle(const pmt::pmt_t& pdu)
{
    try {
        if (!pmt::is_pair(pdu) || !pmt::is_dict(pmt::car(pdu)) ||
            !(pmt::is_u8vector(pmt::cdr(pdu)) || pmt::is_f32vector(pmt::cdr(pdu))))
            throw std::invalid_argument("it is not a PDU of bytes or floats");
        auto metadata = pmt::car(pdu);
        const auto vector = pmt::cdr(pdu);
        std::size_t bytes;
        d_facts.clear();
        if (!convert({ pmt::uniform_vector_elements(vector, bytes),
                       pmt::length(vector),
                       pmt::is_f32vector(vector) },
                     d_pdu))
            return;
        for (const auto& [name, value] : d_facts)
            metadata = pmt::dict_add(metadata, name->key, value);
        const auto result = pmt::cons(metadata, pmt::init_u8vector(d_pdu.size(), d_pdu));
        ++(d_out.publish(result) ? d_packets : d_dropped);
    } catch (const std::exception& error) {
        count_malformed(error);
    }
}

bool packet_block::start()
{
    // Each start, and each unlock, empties the buffers.
    d_is_open = false;
    d_gathered.clear();
    d_packet_tags.clear();
    d_sent = d_result.size();
    return true;
}

void packet_block::forecast(int, gr_vector_int& ninput_items_required)
{
    for (int& required : ninput_items_required)
        required =
            d_sent < d_result.size() || (d_is_open && input_is_spent(*this, 0)) ? 0 : 1;
}

int packet_block::general_work(int noutput_items,
                               gr_vector_int& ninput_items,
                               gr_vector_const_void_star& input_items,
                               gr_vector_void_star& output_items)
{
    const std::size_t item_size = input_signature()->sizeof_stream_item(0);
    const auto* const in = static_cast<const std::uint8_t*>(input_items[0]);
    auto* const out = static_cast<std::uint8_t*>(output_items[0]);
    const std::size_t available = ninput_items[0], room = noutput_items;
    std::size_t read = 0, written = 0;

    // A packet is converted only when the last has left, so that it meets the latest
    // decision.
    while (true) {
        const std::size_t sent = std::min(d_result.size() - d_sent, room - written);
        std::copy_n(d_result.data() + d_sent, sent, out + written);
        d_sent += sent;
        written += sent;
        if (written == room)
            break;
        if (read < available)
            read +=
                gather(in + read * item_size, nitems_read(0) + read, available - read);
        else if (d_is_open && input_is_spent(*this, 0, read))
            d_wanted = 0;
        else
            break;
        if (is_complete())
            close_packet(nitems_written(0) + written);
    }
    consume_each(read);
    return written;
}

packet_block::packet packet_block::gathered() const
{
    const std::size_t item_size = input_signature()->sizeof_stream_item(0);
    return { d_gathered.data(), d_gathered.size() / item_size, item_size > 1 };
}

//! Takes items up to the end of a packet or the start of the next, and returns how many.
std::size_t packet_block::gather(const std::uint8_t* items,
                                 std::uint64_t first,
                                 std::size_t available)
{
    get_tags_in_range(d_found_tags, 0, first, first + 1, d_key);
    if (!d_is_open) {
        d_tagged = d_found_tags.empty() ? std::nullopt
                                        : std::optional(length_in(d_found_tags[0]));
        d_wanted = items_wanted(gathered(), d_tagged);
        d_is_open = d_wanted > 0;
    } else if (!d_found_tags.empty()) {
        return d_wanted = 0;
    }

    constexpr std::size_t longest_skip = 1024; // so that few tags are fetched twice
    std::size_t count =
        std::min(available, d_is_open ? d_wanted - gathered().size : longest_skip);
    get_tags_in_range(d_found_tags, 0, first + 1, first + count, d_key);
    for (const auto& tag : d_found_tags)
        count = std::min(count, tag.offset - first);
    if (!d_is_open)
        return count;

    get_tags_in_range(d_found_tags, 0, first, first + count);
    d_packet_tags.insert(d_packet_tags.end(), d_found_tags.begin(), d_found_tags.end());
    d_gathered.insert(d_gathered.end(),
                      items,
                      items + count * input_signature()->sizeof_stream_item(0));
    if (is_complete())
        d_wanted = items_wanted(gathered(), d_tagged);
    return count;
}

void packet_block::close_packet(std::uint64_t offset_out)
{
    d_facts.clear();
    d_sent = 0;
    d_result.clear();
    if (convert(gathered(), d_result))
        ++d_packets;
    if (!d_result.empty()) {
        add_item_tag(0, offset_out, d_key, pmt::from_long(d_result.size()));
        for (const auto& [name, value] : d_facts)
            add_item_tag(0, offset_out, name->tag, value);
        for (const auto& tag : d_packet_tags) {
            const auto replaces = [&](const auto& each) {
                return pmt::eq(each.first->tag, tag.key);
            };
            if (!pmt::eq(tag.key, d_key) &&
                std::none_of(d_facts.begin(), d_facts.end(), replaces))
                add_item_tag(0, offset_out, tag.key, tag.value, tag.srcid);
        }
    }
    d_is_open = false;
    d_gathered.clear();
    d_packet_tags.clear();
}

} // namespace gr::afec::coding
