// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "codes/turbo/bcjr.h"
#include "codes/turbo/layout.h"

namespace gr::afec::turbo {

struct decoder_settings {
    unsigned iterations = 16;
    bool early_stop = true;
};

//! Encodes and decodes single blocks, in working memory of a fixed size.
class block_coder
{
public:
    void encode(const layout& block, const std::uint8_t* message, std::uint8_t* coded);

    decode_counts decode(const variant& code,
                         const decoder_settings& settings,
                         const layout& block,
                         const float* llr,
                         std::uint8_t* message);

private:
    void receive(const layout& block, const float* llr);

    row_array<8 * max_coded_bytes / row_width + 1> d_quantised{};
    codeword d_llrs{};
    codeword d_bits{};
    plane d_message{};
    pass_planes d_planes{};
};

} // namespace gr::afec::turbo
