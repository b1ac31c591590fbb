// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc/decoder.h"
#include "codes/word_cutter.h"

namespace gr::afec::ldpc {

//! A code with one graph. Each family adds its encoder, and says in what order the
//! graph's bits are sent.
class fixed_codec : public blockwise_codec
{
protected:
    fixed_codec(code_info info,
                const word_shape& shape,
                graph checks,
                const decoder_settings& settings);

    const graph& checks() const { return d_checks; }

    //! Gives each bit of the graph its LLR, from those of the bits sent. Unless
    //! overridden, they follow the punctured columns in order.
    virtual void to_graph(const std::int8_t* sent, std::int8_t* codeword) const;
    //! The other way round. Bits that are sent but not in the graph are left alone.
    virtual void from_graph(const std::int8_t* codeword, std::int8_t* sent) const;

    //! Lets an outer code mend the decided bits. Returns whether they are now good.
    virtual bool finish(bool checks_hold, std::uint8_t* /*word*/) { return checks_hold; }

private:
    decode_counts decode_word(const float* llr, std::uint8_t* bits) final;

    graph d_checks;
    const decoder_settings d_settings;
    const bool d_starts_with_message;
    decoder d_decoder;
    std::vector<std::int8_t> d_received, d_posteriors;
    std::vector<std::uint8_t> d_word, d_packed;
};

//! sum[i] ^= bits[(i + shift) mod z], on one bit an element.
void add_rotated(const std::uint8_t* bits,
                 std::size_t shift,
                 std::size_t z,
                 std::uint8_t* sum);

} // namespace gr::afec::ldpc
