// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/frame_writer.h"

#include <algorithm>
#include <array>
#include <functional>

namespace gr::afec {

frame_writer::frame_writer(const frame_layout& layout)
    : d_layout(layout),
      d_mapper(layout.symbols()),
      d_scrambler(frame_layout::body_scrambler(layout.most_coded_bytes())),
      d_body(d_scrambler.size()),
      d_coded(d_scrambler.size()),
      d_scrambled(d_scrambler.size()),
      d_data(layout.symbols())
{
}

void frame_writer::write(const rung& r,
                         const frame_fields& fields,
                         const std::uint8_t* payload,
                         std::complex<float>* symbols,
                         const frame_trailer& trailer)
{
    write_body(r.header, fields, payload, d_body.data(), r.body_bytes, trailer);
    write(r, d_body.data(), symbols);
}

void frame_writer::write(const rung& r,
                         const std::uint8_t* body,
                         std::complex<float>* symbols)
{
    const auto layout = d_layout.with_pilots(r.header.pilots());
    const auto end =
        d_coded.begin() + (layout.data_symbols() * r.modulation->bits() + 7) / 8;
    codec_of(r).encode(body, r.body_bytes, d_coded.data());
    std::fill(d_coded.begin() + r.coded_bytes, end, 0);
    std::transform(
        d_coded.begin(), end, d_scrambler.begin(), d_scrambled.begin(), std::bit_xor());
    d_mapper.map(
        *r.modulation, r.order, d_scrambled.data(), layout.data_symbols(), d_data.data());

    std::array<float, frame_layout::head_symbols> head;
    write_head(r.header, head.data());
    symbols = std::copy(head.begin(), head.end(), symbols);
    for (std::size_t block = 0; block < layout.blocks(); ++block) {
        const auto* data = &d_data[block * layout.block_data()];
        symbols = std::copy_n(data, layout.block_data(), symbols);
        symbols = std::copy_n(layout.pilots(block), layout.block_pilots(), symbols);
    }
}

codec& frame_writer::codec_of(const rung& r)
{
    constexpr std::size_t most_codecs = 128; // misread headers name ever more of them
    if (d_codecs.size() >= most_codecs && d_codecs.count(r.code) == 0)
        d_codecs.clear();
    auto& made = d_codecs[r.code];
    if (!made)
        made = codec::make(r.code);
    return *made;
}

} // namespace gr::afec
