// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/bit_codec.h"

namespace gr::afec {

//! Where a block code sends its message.
struct word_shape {
    static constexpr std::uint32_t nowhere = UINT32_MAX;

    std::size_t n;
    //! For each of the k message bits, its place in the word, if it has one.
    std::vector<std::uint32_t> places;
    //! Whether a shortened word lacks the end of its message, and not the start.
    bool shortens_end = false;

    //! The message, then the parity.
    static word_shape systematic(std::size_t n, std::size_t k);

    std::size_t k() const { return places.size(); }
};

//! Cuts a message of any number of bits into the words of a block code. The last word is
//! shortened: zeros stand for the message bits that it lacks, and are not sent.
class word_cutter : public bit_codec
{
protected:
    word_cutter(code_info info, word_shape shape);

    const word_shape& shape() const { return d_shape; }

    // The code implements these for `count` whole words, with one bit an element.
    virtual void
    encode_words(const std::uint8_t* bits, std::size_t count, std::uint8_t* words) = 0;
    virtual decode_counts
    decode_words(const float* llr, std::size_t count, std::uint8_t* bits) = 0;

private:
    std::size_t do_encoded_bits(std::size_t n_bits) const final;
    void do_encode_bits(const std::uint8_t* bits,
                        std::size_t n_bits,
                        std::uint8_t* coded) final;
    decode_counts
    do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits) final;

    std::size_t first_kept(std::size_t kept) const;
    void mark_unsent(std::size_t kept);
    decode_counts
    decode_shortened(const float* llr, std::size_t kept, std::uint8_t* bits);

    const word_shape d_shape;
    std::vector<std::uint32_t> d_sent_before; //!< of the message bits before each
    std::vector<std::uint8_t> d_message, d_word, d_is_unsent;
    std::vector<float> d_llrs;
};

//! A block code that takes one word at a time.
class blockwise_codec : public word_cutter
{
protected:
    //! Fills in the rate.
    blockwise_codec(code_info info, const word_shape& shape);

    //! Each element of `bits` is 0 or 1.
    virtual void encode_word(const std::uint8_t* bits, std::uint8_t* word) = 0;
    virtual decode_counts decode_word(const float* llr, std::uint8_t* bits) = 0;

private:
    void
    encode_words(const std::uint8_t* bits, std::size_t count, std::uint8_t* words) final;
    decode_counts
    decode_words(const float* llr, std::size_t count, std::uint8_t* bits) final;

    std::vector<std::uint8_t> d_lowest_bits;
};

} // namespace gr::afec
