// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <cstdint>

namespace gr::afec::binary {

//! 24 Golay words of soft bits, one a column. The other columns only fill the vectors.
struct alignas(64) soft_square {
    static constexpr int size = 24;
    static constexpr int stride = 32;
    std::int16_t at[size][stride];
};

//! A square of bits. In each row the first column is bit 23.
using bit_square = std::array<std::uint32_t, soft_square::size>;

//! Scales the 24 by 24 LLRs of a product word to integers, so that a typical one has the
//! same size whatever their scale. Signs and erasures are kept.
void quantise(const float* llr, soft_square& square);

void transpose(const soft_square& in, soft_square& out);

//! Decodes each column of `channel` + `prior` by max-log-MAP. Puts out what the code adds
//! to each bit, damped, and the decisions.
void decode_columns(const soft_square& channel,
                    const soft_square& prior,
                    soft_square& extrinsic,
                    bit_square& decisions);

} // namespace gr::afec::binary
