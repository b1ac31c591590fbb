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
                         std::complex<float>* symbols)
{
    write_body(r.header, fields, payload, d_body.data(), r.body_bytes);
    write(r, d_body.data(), symbols);
}

void frame_writer::write(const rung& r,
                         const std::uint8_t* body,
                         std::complex<float>* symbols)
{
    codec_of(r).encode(body, r.body_bytes, d_coded.data());
    write(r.header, d_coded.data(), r.coded_bytes, symbols);
}

void frame_writer::write(frame_header header,
                         const std::uint8_t* coded,
                         std::size_t n,
                         std::complex<float>* symbols)
{
    const auto layout = d_layout.with_pilots(header.pilots());
    const modulation& m = *header.modulation();
    const std::size_t all = (layout.data_symbols() * m.bits() + 7) / 8;
    std::transform(
        coded, coded + n, d_scrambler.begin(), d_scrambled.begin(), std::bit_xor());
    std::copy(
        d_scrambler.begin() + n, d_scrambler.begin() + all, d_scrambled.begin() + n);
    d_mapper.map(
        m, header.order(), d_scrambled.data(), layout.data_symbols(), d_data.data());

    std::array<float, frame_layout::head_symbols> head;
    write_head(header, head.data());
    symbols = std::copy(head.begin(), head.end(), symbols);
    for (std::size_t block = 0; block < layout.blocks(); ++block) {
        const auto* data = &d_data[block * layout.block_data()];
        symbols = std::copy_n(data, layout.block_data(), symbols);
        symbols = std::copy_n(layout.pilots(block), layout.block_pilots(), symbols);
    }
}

} // namespace gr::afec
