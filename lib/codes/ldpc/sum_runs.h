// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/simd.h"

namespace gr::afec::ldpc {

//! The bytes that sum_runs() reads from each start, and writes.
constexpr std::size_t run_bytes = 384;

//! sum[i] = bytes[starts[0] + i] ^ ... ^ bytes[starts[count - 1] + i]
extern const kernel<void(const std::uint8_t* bytes,
                         const std::uint32_t* starts,
                         std::size_t count,
                         std::uint8_t* sum)>
    sum_runs;

} // namespace gr::afec::ldpc
