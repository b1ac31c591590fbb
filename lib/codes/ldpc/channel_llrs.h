// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/simd.h"

namespace gr::afec::ldpc {

//! Turns `n` LLRs, times `gain`, into the bytes of layers.h. Only an erasure becomes 0.
extern const kernel<void(const float* llr, std::size_t n, float gain, std::int8_t* out)>
    quantise;

//! Adds LLRs in the form of layers.h, for bits that were sent more than once.
extern const kernel<void(const std::int8_t* llrs, std::size_t n, std::int8_t* sums)>
    accumulate;

} // namespace gr::afec::ldpc
