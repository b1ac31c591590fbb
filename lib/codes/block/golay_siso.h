// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/simd.h"

#include <array>

namespace gr::afec::binary {

//! The bits in a Golay word, and the words along each side of a product word's square.
constexpr int golay_bits = 24;

//! A square of bits. In each row the first column is bit 23.
using bit_square = std::array<std::uint32_t, golay_bits>;

//! Several squares of soft bits side by side, so that they fill whole vectors. Each
//! column is a Golay word, which one lane decodes.
struct alignas(64) square_batch {
    static constexpr std::size_t squares = 8, width = squares * golay_bits;

    std::int8_t channel[golay_bits][width];
    std::int8_t extrinsic[golay_bits][width];
    //! A bit for each column, the first in the lowest bit. Writes may run 8 bytes over.
    std::uint8_t decisions[golay_bits][width / 8 + 8];
};

//! Starts square `at` from its 24 by 24 LLRs. They are scaled so that a typical one has
//! the same size whatever their scale. Signs and erasures are kept.
extern const kernel<void(const float* llr, square_batch& batch, std::size_t at)>
    start_square;

//! Decodes each column of the first `squares` by max-log-MAP, from channel + extrinsic.
//! Replaces `extrinsic` with what the code adds to each bit, damped.
void decode_columns(square_batch& batch, std::size_t squares);

//! What decode_columns() decided for square `at`.
bit_square decisions_of(const square_batch& batch, std::size_t at);

} // namespace gr::afec::binary
