// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

namespace gr::afec::binary {

//! A linear map over GF(2) from a group of bytes to another, applied to many groups.
//!
//! Encoding, reading out the message and forming syndromes are all such maps, however the
//! words lie across bytes. Each vector lane takes one group: the groups are transposed so
//! that a vector holds the same byte of each, and an output byte is then a sum of table
//! look-ups on input nibbles.
struct byte_map {
    static constexpr std::size_t max_group_bytes = 128;

    //! apply() may read and write on to the next multiple of `batch` groups, and
    //! `overrun` bytes beyond.
    static constexpr std::size_t batch = 64;
    static constexpr std::size_t overrun = 64;

    //! `links(i, o)` says whether input bit i adds to output bit o, both MSB first.
    byte_map(std::size_t in_bytes,
             std::size_t out_bytes,
             const std::function<bool(int, int)>& links);

    struct use {
        const byte_map& map;
        std::uint8_t* out;
    };

    //! Applies one or more maps of equal `in_bytes` to the same groups.
    static void
    apply(const std::uint8_t* in, std::size_t groups, std::initializer_list<use> uses);

    //! What one input byte adds to an output byte, by its high and its low nibble.
    struct term {
        alignas(16) std::uint8_t tables[2][16];
        std::uint32_t source;
    };

    std::size_t in_bytes, out_bytes;
    std::vector<term> terms;
    std::vector<std::uint32_t> first_term; //!< of each output byte, and one more to end
};

} // namespace gr::afec::binary
