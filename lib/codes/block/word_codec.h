// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/block/byte_map.h"
#include "codes/block/syndrome_trellis.h"
#include "codes/word_cutter.h"

#include <optional>

namespace gr::afec::binary {

//! How a message is cut into words, and how those lie in the coded bytes.
struct word_layout {
    enum ending_kind {
        padded,        //!< the last word's message is filled up with zeros
        shortened,     //!< likewise, but those zeros end the word and are not sent
        word_per_byte, //!< for k = 12: after the last 3 bytes, each byte has its own word
    };

    int gap_bits = 0; //!< zeros before each word
    ending_kind ending = padded;
    std::vector<int> trellis_order = {};
};

//! Runs any linear_code over whole messages.
//!
//! Both decoders first read out the message and the syndromes of a chunk of words, and
//! then repair only the damaged ones. The hard decoder looks the error up. The soft
//! decoder is maximum-likelihood: it takes the same error where a bound proves it the
//! likeliest, and searches the trellis for the rest.
class word_codec : public word_cutter
{
public:
    //! Fills in the rate, the distance and the sizes.
    word_codec(code_info info, linear_code code, word_layout layout);

protected:
    std::size_t do_encoded_length(std::size_t n) const override;
    void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) override;
    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override;
    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override;

private:
    void encode_words(const std::uint8_t* bits,
                      std::size_t count,
                      std::uint8_t* words) override;
    decode_counts
    decode_words(const float* llr, std::size_t count, std::uint8_t* bits) override;

    //! A stretch of the message that fits the working buffers.
    struct chunk {
        std::size_t start, bytes;
        std::size_t coded_start, coded_bytes;
        std::size_t words;
        std::size_t full_words; //!< those with k bits of the message; the rest follow
    };

    //! What a syndrome says about a word's message.
    struct cure {
        word flips;
        std::uint8_t corrected; //!< 0 if the word is uncorrectable
    };

    chunk chunk_at(std::size_t start, std::size_t n) const;
    std::size_t sieve(const chunk& c);
    std::uint32_t syndrome_of(std::size_t index) const;
    word spare_message_bits(const chunk& c) const;
    void flip(std::size_t index, word flips);
    void deliver(const chunk& c, std::uint8_t* message);
    std::uint64_t repair_soft(const chunk& c, const float* llr);

    const linear_code d_code;
    const word_layout d_layout;
    const std::size_t d_k, d_slot_bits, d_group_words, d_syndrome_bytes;
    const byte_map d_encoder, d_reader, d_checker;
    std::vector<cure> d_cures;
    std::optional<syndrome_trellis> d_trellis; //!< made by the first soft call

    std::vector<std::uint8_t> d_message, d_coded, d_syndromes;
    std::vector<std::uint16_t> d_damaged;
    std::vector<syndrome_trellis::job> d_jobs;

    // Words given as bits, laid out as a message of bytes would be.
    std::vector<std::uint8_t> d_laid_message, d_laid_coded, d_laid_bits;
    std::vector<float> d_laid_llrs;
};

} // namespace gr::afec::binary
