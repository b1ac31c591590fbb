// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The constituent code. A state holds the register's three bits, the newest highest.

namespace gr::afec::turbo {

constexpr unsigned state_count = 8;
constexpr unsigned tail_steps = 3;
//! With no input, every state comes round again after this many steps.
constexpr unsigned feedback_period = 7;

//! 1 + D^2 + D^3. As the input, it shifts a zero into the register.
constexpr unsigned feedback(unsigned state) { return (state >> 1 ^ state) & 1; }

constexpr unsigned next_state(unsigned state, unsigned input)
{
    return (input ^ feedback(state)) << 2 | state >> 1;
}

//! 1 + D + D^3
constexpr unsigned parity_bit(unsigned state, unsigned input)
{
    return (input ^ feedback(state) ^ state >> 2 ^ state) & 1;
}

//! 1 + D + D^2 + D^3, which only the code of rate 1/4 sends.
constexpr unsigned extra_bit(unsigned state, unsigned input)
{
    return parity_bit(state, input) ^ (state >> 1 & 1);
}

} // namespace gr::afec::turbo
