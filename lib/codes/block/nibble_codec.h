// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/block/word_codec.h"

namespace gr::afec::binary {

//! An (8,4) code. Its words are bytes and its syndromes nibbles, so the hard decoder can
//! repair every word in its lane, several times faster than word_codec.
class nibble_codec final : public word_codec
{
public:
    nibble_codec(code_info info, const linear_code& code);

    //! Each entry has message bits in its high nibble.
    struct tables {
        //! With the syndrome, for a received high and low nibble.
        alignas(16) std::uint8_t high[16], low[16];
        //! For a syndrome: the bits to flip, with one of the flags below.
        alignas(16) std::uint8_t cure[16];
    };
    static constexpr std::uint8_t corrected_flag = 1, uncorrectable_flag = 2;

private:
    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override;

    tables d_tables{};
};

} // namespace gr::afec::binary
