// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "codes/turbo/block_coder.h"

namespace gr::afec::turbo {

//! Cuts a message into as few blocks as will hold it, equal to within a byte with the
//! longer ones first. Each coded block is padded with zeros to whole bytes.
class turbo_codec final : public codec
{
public:
    turbo_codec(code_info info, const variant& code, const decoder_settings& settings);

private:
    std::size_t do_encoded_length(std::size_t n) const override;
    void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) override;
    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override;
    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override;

    //! Calls `visit(layout, offset in the message, offset in the coded bytes)`.
    template <class F>
    void for_each_block(std::size_t n, F visit);

    //! About 800 kB, so it waits for the first message.
    struct workspace {
        layout layouts[2]; //!< for blocks of an even and of an odd length
        block_coder coder;
        std::array<float, 8 * max_coded_bytes> softened;
    };

    variant d_code;
    decoder_settings d_settings;
    std::array<std::size_t, max_block_bytes + 1> d_padded_bytes{}; //!< by message bytes
    std::unique_ptr<workspace> d_work;
};

} // namespace gr::afec::turbo
