// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/coding/length_tags.h"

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

length_tags::length_tags(const std::string& key, direction way)
    : d_key(pmt::intern(key)), d_way(way)
{
}

void length_tags::rewrite(std::vector<message_tag>& tags, const converter& bytes_out)
{
    std::vector<message_tag> restored;
    if (d_way == direction::encodes)
        add_notes(tags);
    else
        restored = take_notes(tags);
    d_has_notes |= !restored.empty();

    for (auto tag = tags.begin(); tag != tags.end();) {
        if (const auto items = pmt::eq(tag->key, d_key) ? length_in(*tag) : 0) {
            const auto bytes = d_has_notes ? 0 : bytes_out(*tag, items);
            if (bytes == 0) {
                tag = tags.erase(tag);
                continue;
            }
            tag->value = pmt::from_long(bytes);
        }
        ++tag;
    }
    tags.insert(tags.end(), restored.begin(), restored.end());
}

void length_tags::add_notes(std::vector<message_tag>& tags) const
{
    for (std::size_t i = 0; i < tags.size(); ++i) {
        if (pmt::eq(tags[i].key, d_note_key)) {
            tags[i].value = pmt::cons(pmt::from_long(tags[i].item_in), tags[i].value);
        } else if (pmt::eq(tags[i].key, d_key) && length_in(tags[i])) {
            auto note = tags[i];
            note.key = d_note_key;
            tags.push_back(note); // and the loop comes to it
        }
    }
}

std::vector<message_tag> length_tags::take_notes(std::vector<message_tag>& tags) const
{
    std::vector<message_tag> restored;
    for (auto tag = tags.begin(); tag != tags.end();) {
        if (pmt::eq(tag->key, d_note_key) && pmt::is_pair(tag->value) &&
            pmt::is_integer(pmt::car(tag->value))) {
            tag->byte_out = std::max(pmt::to_long(pmt::car(tag->value)), 0L);
            tag->value = pmt::cdr(tag->value);
            if (length_in(*tag)) {
                restored.emplace_back(*tag).key = d_key;
                tag = tags.erase(tag);
                continue;
            }
        }
        ++tag;
    }
    return restored;
}

} // namespace gr::afec::coding
