// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/simd.h"
#include "codes/turbo/layout.h"

namespace gr::afec::turbo {

extern const kernel<void(
    const permutation& p, std::size_t rows, const std::int16_t* from, std::int16_t* to)>
    permute;

//! Runs both encoders over the plane `message`, where a positive value is a one, and
//! fills `bits` with zeros and ones.
extern const kernel<void(const layout& block, const plane& message, codeword& bits)>
    encode;

//! How many of the LLRs speak against their bit.
extern const kernel<std::size_t(
    const layout& block, const codeword& llrs, const codeword& bits)>
    count_overruled;

} // namespace gr::afec::turbo
