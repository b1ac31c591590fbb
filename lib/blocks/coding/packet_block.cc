// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/coding/packet_block.h"

#include <gnuradio/io_signature.h>

namespace gr::afec::coding {

io_signature::sptr packet_block::streams(const std::string& length_tag_key, int item_size)
{
    return length_tag_key.empty() ? io_signature::make(0, 0, 0)
                                  : io_signature::make(1, 1, item_size);
}

void packet_block::note(const fact& name, const pmt::pmt_t& value)
{
    if (d_metadata)
        d_metadata = pmt::dict_add(d_metadata, name.key, value);
    else
        set_tag(name.tag, value);
}

pmt::pmt_t packet_block::convert_pdu(pmt::pmt_t metadata, const pmt::pmt_t& vector)
{
    d_metadata = std::move(metadata);
    std::size_t bytes;
    const chunk packet{ pmt::uniform_vector_elements(vector, bytes),
                        pmt::length(vector),
                        pmt::is_f32vector(vector) };
    if (!convert(packet, d_pdu))
        return nullptr;
    return pmt::cons(d_metadata, pmt::init_u8vector(d_pdu.size(), d_pdu));
}

packet_block::result packet_block::process(const chunk& in, const free_output&)
{
    d_metadata = nullptr;
    const bool is_good = in.size > 0 && convert(in, d_result);
    d_sent += is_good;
    if (!is_good || d_result.empty()) {
        d_tags.clear();
        return {};
    }
    set_tag(d_packet_key, pmt::from_long(d_result.size()));
    return { d_result.data(), d_result.size() };
}

} // namespace gr::afec::coding
