// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "codes/convolutional/encoder.h"
#include "codes/convolutional/viterbi.h"

namespace gr::afec::convolutional {

//! Codes each message from state zero, with a tail that returns there.
class frame_codec : public codec
{
public:
    //! A caller that erases LLRs by a pattern gives the `rate` that this leaves.
    frame_codec(code_info info, const definition& code, double rate = 0);

    const definition& code() const { return d_code; }

private:
    std::size_t do_encoded_length(std::size_t n) const override;
    void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) override;
    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override;
    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override;
    std::size_t do_encoded_bits(std::size_t n_bits) const override;
    decode_counts
    do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits) override;

    template <class Llrs>
    decode_counts find_path(Llrs llrs, std::size_t n_bits, std::uint8_t* message);

    definition d_code;
    encoder d_encoder;
    viterbi d_viterbi;
    std::vector<float> d_softened;
    std::vector<std::uint8_t> d_packed;
};

} // namespace gr::afec::convolutional
