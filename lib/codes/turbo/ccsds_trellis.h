// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// The constituent code of CCSDS 131.0-B, section 6. A register holds the bit that enters,
// highest, and then the four of the state.

#include "codes/simd.h"

#include <vector>

namespace gr::afec::turbo::ccsds {

constexpr unsigned memory = 4, state_count = 1 << memory;

//! Output 0 is the input, which the feedback G0 makes into the bit that enters.
constexpr unsigned outputs = 4;

[[gnu::always_inline]] constexpr unsigned output_bit(unsigned output,
                                                     unsigned shift_register)
{
    constexpr unsigned taps[outputs] = { 0b10011, 0b11011, 0b10101, 0b11111 };
    return __builtin_parity(shift_register & taps[output]);
}

[[gnu::always_inline]] constexpr unsigned register_for(unsigned state, unsigned input)
{
    return (input ^ output_bit(0, state)) << memory | state;
}

//! The steps are cut into this many windows of equal length, which are decoded side by
//! side. A plane has a row for each step of a window, and a column for each window.
constexpr std::size_t windows = 32;
using plane = std::vector<std::int16_t>;

//! All that one of the two decoders keeps.
struct constituent {
    plane llrs[outputs];        //!< in; the first includes the other decoder's opinion
    plane posterior, extrinsic; //!< out
    //! By state, the metrics that the last pass left at each edge between windows.
    std::int16_t forward[state_count][windows + 1], backward[state_count][windows + 1];
};

//! Forgets all but that the first and the last state are zero.
void start_block(constituent& decoder);

//! One max-log-MAP pass. `work` needs room for state_count planes.
extern const kernel<void(constituent& decoder, std::int16_t* work)> run_pass;

} // namespace gr::afec::turbo::ccsds
