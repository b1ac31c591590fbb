// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "codes/ldpc/decoder.h"
#include "codes/ldpc/nr_encoder.h"

namespace gr::afec::ldpc {

//! Encodes and decodes one block at a time. It keeps its memory, and its last graph.
class block_coder
{
public:
    void
    encode(const block_shape& shape, const std::uint8_t* message, std::uint8_t* sent);

    decode_counts decode(const block_shape& shape,
                         const decoder_settings& settings,
                         const float* llr,
                         std::uint8_t* message);

    // The same, with one bit an element.
    void
    encode_bits(const block_shape& shape, const std::uint8_t* bits, std::uint8_t* sent);
    decode_counts decode_bits(const block_shape& shape,
                              const decoder_settings& settings,
                              const float* llr,
                              std::uint8_t* bits);

private:
    void arrange(const block_shape& shape);
    bool decode_received(const decoder_settings& settings, signal_margin margin);

    nr_block d_block;
    nr_encoder d_encoder;
    decoder d_decoder;
    bool d_decoder_is_arranged = false; //!< a sender never needs the decoder's memory
    std::vector<std::int8_t> d_received;
    std::vector<std::uint8_t> d_encoded_again, d_packed;
};

} // namespace gr::afec::ldpc
