// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

namespace gr::afec {

//! A code that is defined on bits. Its bytes are those bits, packed and filled with
//! zeros.
class bit_codec : public codec
{
protected:
    //! If the code takes each `piece_bytes` of a message alone, and makes whole bytes of
    //! them, then no more than that is unpacked at a time.
    explicit bit_codec(code_info info, std::size_t piece_bytes = max_message_bytes);

    std::size_t do_encoded_bits(std::size_t n_bits) const override = 0;
    void do_encode_bits(const std::uint8_t* bits,
                        std::size_t n_bits,
                        std::uint8_t* coded) override = 0;
    decode_counts
    do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits) override = 0;

private:
    std::size_t do_encoded_length(std::size_t n) const override;
    void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) override;
    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override;
    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override;

    template <class F>
    void for_each_piece(std::size_t n, F visit);

    const std::size_t d_piece_bytes;
    std::vector<std::uint8_t> d_bits, d_coded_bits;
    std::vector<float> d_softened;
};

} // namespace gr::afec
