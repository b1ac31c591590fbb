// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// A block's trellis is cut into windows of equal length, which vector lanes work through
// side by side. A plane holds one value for each step: row r holds step r of every
// window. A QPP interleaver maps each row onto one other row, so it only has to shuffle
// lanes. The windows depend on the block alone, so every vector target gives the same
// result.

#include "codes/turbo/qpp.h"
#include "codes/turbo/trellis.h"
#include "codes/turbo/variant.h"

#include <array>
#include <cstdint>

namespace gr::afec::turbo {

constexpr std::size_t max_block_bytes = max_block_bits / 8;
constexpr std::size_t row_width = 32;
constexpr std::size_t max_rows = max_block_bits / row_width;
constexpr std::size_t tail_bits = 2 * 2 * tail_steps;
constexpr std::size_t max_coded_bytes = (4 * max_block_bits + tail_bits + 7) / 8;

//! Values in rows of row_width, aligned for vectors.
template <std::size_t rows>
struct alignas(64) row_array : std::array<std::int16_t, rows * row_width> {};

using plane = row_array<max_rows>;

//! A value for each bit that the encoders make: a row of tail bits, then six planes.
using codeword = row_array<1 + 6 * max_rows>;

enum class stream { systematic, parity, extra };

//! Takes a plane from one encoder's order to the other's.
struct permutation {
    std::array<std::uint8_t, max_rows> source_row;
    //! For each value, the offsets of its two bytes within the source row.
    plane source_bytes;
};

//! Where each bit of one block lies. The block starts with zeros that fill it up to its
//! interleaver's size.
struct layout {
    //! Lays out a block of 1 to max_block_bytes message bytes.
    void arrange(const variant& code, std::size_t bytes);

    //! The place in a plane of trellis step `step`.
    std::size_t place(std::size_t step) const
    {
        return step % rows * row_width + step / rows;
    }

    // Places in a codeword. A tail alternates inputs and parity bits.
    static std::size_t tail(unsigned encoder) { return encoder * 2 * tail_steps; }
    std::size_t start(unsigned encoder, stream s) const
    {
        return (1 + (2 * static_cast<unsigned>(s) + encoder) * rows) * row_width;
    }
    std::size_t size() const
    {
        return start(0, stream::extra) + 2 * has_extra * rows * row_width;
    }

    std::size_t message_bytes = 0;
    std::size_t filler_bits = 0;
    std::size_t coded_bits = 0;
    std::size_t windows = 0;
    std::size_t rows = 0;
    std::size_t run_in = 0;
    bool has_extra = false;
    //! The bits that each window sends, if all lanes have one and all send alike, or 0.
    std::size_t window_bits = 0;

    permutation into[2]; //!< into each encoder's order
    std::array<std::uint16_t, max_block_bits> message_places;    //!< in a plane
    std::array<std::uint16_t, 8 * max_coded_bytes> coded_places; //!< in a codeword

    //! The inverse of coded_places.
    std::array<std::uint16_t, codeword().size()> coded_bit_at;
    static constexpr std::uint16_t unsent = 8 * max_coded_bytes;
};

//! The bytes that hold the coded bits of a block of `bytes` message bytes.
std::size_t coded_block_bytes(const variant& code, std::size_t bytes);

} // namespace gr::afec::turbo
