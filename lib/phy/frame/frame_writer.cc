// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/frame_writer.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

namespace gr::afec {
namespace {

//! The symbols for each byte, at 8 / `bits` symbols a byte.
template <int bits>
const auto byte_symbols = [] {
    std::array<std::array<std::complex<float>, 8 / bits>, 256> table{};
    for (int byte = 0; byte < 256; ++byte) {
        const auto sign = [&](int bit) { return byte << bit & 0x80 ? 1.0f : -1.0f; };
        for (int i = 0; i < 8 / bits; ++i)
            table[byte][i] =
                bits == 1 ? std::complex(sign(i), 0.0f)
                          : std::complex(sign(2 * i), sign(2 * i + 1)) * std::sqrt(0.5f);
    }
    return table;
}();

template <int bits>
void map_bytes(const std::uint8_t* coded,
               const std::uint8_t* scrambler,
               std::size_t symbol_count,
               std::complex<float>* symbols)
{
    for (std::size_t i = 0; i * 8 < symbol_count * bits; ++i) {
        const auto& entry = byte_symbols<bits>[coded[i] ^ scrambler[i]];
        std::memcpy(symbols + i * entry.size(), entry.data(), sizeof entry);
    }
}

} // namespace

frame_writer::frame_writer(const frame_layout& layout)
    : d_layout(layout),
      d_scrambler(frame_layout::body_scrambler(layout.data_symbols() / 4)),
      d_body(d_scrambler.size()),
      d_coded(d_scrambler.size()),
      d_data(layout.data_symbols() + 8)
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
    r.code->encode(body, r.body_bytes, d_coded.data());
    std::fill(d_coded.begin() + r.coded_bytes, d_coded.end(), 0);
    map_data(r);

    std::array<float, frame_layout::head_symbols> head;
    write_head(r.header, head.data());
    symbols = std::copy(head.begin(), head.end(), symbols);
    for (std::size_t block = 0; block < d_layout.blocks(); ++block) {
        const auto* data = &d_data[block * frame_layout::block_data];
        symbols = std::copy_n(data, frame_layout::block_data, symbols);
        symbols =
            std::copy_n(frame_layout::pilots(block), frame_layout::block_pilots, symbols);
    }
}

void frame_writer::map_data(const rung& r)
{
    const auto map = r.bits_per_symbol() == 1 ? map_bytes<1> : map_bytes<2>;
    map(d_coded.data(), d_scrambler.data(), d_layout.data_symbols(), d_data.data());
}

} // namespace gr::afec
