// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The kernels of the layered decoder. A layer is one row of the graph: Z checks, of which
// a vector holds as many as it has lanes.
//
// LLRs here are bytes, and negative means 1, so that the sign is the bit.
//
// A column's posteriors stay in the order in which the last layer used them. The next
// layer reads them from an offset and writes them, aligned, to a spare buffer. A copy of
// the start follows the end, so vectors may be read across the wrap. With Z = 10, one
// vector of four lanes at a time, a last shift of 2 and a next shift of 9:
//
//     read from    2 3 4 5 6 7 8 9 0 1 | 2 3 4 5
//                                [first  ]
//                    [second ]
//                            [third  ]
//     write to    [9 0 1 2][3 4 5 6][7 8 x x]
//     then wrap    9 0 1 2 3 4 5 6 7 8 | 9 0 1 2
//
// The lanes past Z, marked x, are computed too, but never count.

#include "codes/ldpc/graph.h"
#include "codes/simd.h"

#include <array>

namespace gr::afec::ldpc {

//! The bytes in the widest vector, to which buffers are aligned and padded.
constexpr std::size_t widest_vector = 64;

//! How many vectors from the start of a column are repeated after its end.
constexpr std::size_t wrapped_vectors = 3;

//! The bytes that a column of Z posteriors takes up.
constexpr std::size_t column_bytes(std::size_t z)
{
    return ((z + widest_vector - 1) / widest_vector + wrapped_vectors) * widest_vector;
}

//! An LLR of 1 is this many steps. So a byte reaches an LLR of 16.
constexpr int steps_per_llr = 8;

//! The largest reply of a check. The difference of two must fit in a byte.
constexpr int max_reply = 63;

//! Where one column's posteriors are: llrs[i] is that of bit (i + rotation) mod Z.
struct column {
    std::int8_t* llrs;
    std::uint32_t rotation;
};

//! Checks that share no bit, from a matrix without circulants. They make a layer once
//! their bits are gathered, one at a time, into columns that are kept for this.
struct bundle {
    std::size_t checks;
    //! By edge and then by check, how far a bit's posterior is from that of the first.
    std::vector<std::uint32_t> places;
    std::uint32_t spare_place;
};

//! A row of the graph. A leaf is a parity column that no other row covers. Its message to
//! the checks is always the channel's LLR, so it needs no posteriors and no reply.
struct layer {
    row_view inner;          //!< the circulants but for the leaf
    const std::int8_t* leaf; //!< the leaf's LLRs, or null
    const gap* missing_edge = nullptr;
    std::int8_t* replies = nullptr; //!< from checks to bits, in the order of their use
    const bundle* scattered = nullptr;
    bool has_replied = false; //!< until then, `replies` is left from another word
};

//! How one circulant of the layer at work reads and writes its column.
struct edge {
    std::int8_t* from;
    std::int8_t* to;
    std::uint32_t offset;
};

//! For LLRs in steps of 1 / `steps`, entry 15 - i is ln(1 + e^-x) at an x of 2 i steps.
using correction_table = std::array<std::uint8_t, 16>;
correction_table corrections_for(int steps);

//! What the kernels work on. The decoder owns the memory.
struct decoder_state {
    std::size_t lifting = 0;
    std::vector<layer> layers;
    std::vector<column> columns;
    std::size_t own_columns =
        0;                   //!< the first ones; a bundle's bits pass through the rest
    std::vector<edge> edges; //!< as many as the largest degree, each with a spare buffer
    const std::int8_t* zeros = nullptr; //!< the old replies of a layer that has made none
    correction_table corrections = {};
    std::int8_t behind_gap = 0; //!< the posterior at a missing edge, during its layer
};

//! See check_rules-inl.h.
enum class check_rule { min_sum, sum_product };

//! Replaces a layer's replies, and updates the posteriors of its bits.
extern const kernel<void(decoder_state& state, layer& row, check_rule rule)> update_layer;

//! How many of a layer's checks the signs of the posteriors fail. A leaf's bit may be
//! overruled by a check whose other bits are all surer.
extern const kernel<std::size_t(
    decoder_state& state, const layer& row, bool stop_at_first)>
    failing_checks;

//! The sum of the sizes of the first `count` posteriors of each column, up to Z.
extern const kernel<std::uint64_t(const decoder_state& state, std::size_t count)>
    total_size;

} // namespace gr::afec::ldpc
