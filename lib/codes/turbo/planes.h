// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/turbo/layout.h"

namespace gr::afec::turbo {

void permute(const permutation& p,
             std::size_t rows,
             const std::int16_t* from,
             std::int16_t* to);

//! Runs both encoders over the plane `message`, where a positive value is a one, and
//! fills `bits` with zeros and ones.
void encode(const layout& block, const plane& message, codeword& bits);

//! How many of the LLRs speak against their bit.
std::size_t
count_overruled(const layout& block, const codeword& llrs, const codeword& bits);

} // namespace gr::afec::turbo
