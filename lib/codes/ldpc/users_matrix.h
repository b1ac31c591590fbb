// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "codes/ldpc/decoder.h"

namespace gr::afec::ldpc {

//! A parity-check matrix, reduced so that each row gives one parity bit from the message.
struct reduced_matrix {
    //! The parity takes the first columns that are independent, as in gr-fec, or with
    //! `message_first` the last.
    reduced_matrix(const graph& checks, bool message_first);

    std::vector<std::uint32_t> message_places, parity_places;
    std::vector<std::vector<std::uint64_t>>
        rows; //!< column c is bit c % 64 of word c / 64
};

//! For a graph with a lifting of 1, which leaves at least one message bit.
codec::sptr make_users_code(code_info info,
                            const graph& checks,
                            reduced_matrix reduced,
                            const decoder_settings& settings);

} // namespace gr::afec::ldpc
