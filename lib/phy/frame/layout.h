// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::afec {

//! Where things lie in a frame, and its known symbols. docs/reference/frame-format.md is
//! the specification:
//!
//!     preamble | header | data, pilots | data, pilots | ...
class frame_layout
{
public:
    static constexpr std::size_t preamble_symbols = 128;
    static constexpr std::size_t header_symbols = 256;
    static constexpr std::size_t head_symbols = preamble_symbols + header_symbols;
    static constexpr std::size_t block_symbols = 128;
    static constexpr std::size_t most_pilots = 4, fewest_pilots = 2;

    //! \throws std::invalid_argument unless a multiple of 128 from 1024 to 65536
    explicit frame_layout(std::size_t frame_symbols);

    //! The same frame, with only the last `pilots` of each block's most_pilots.
    frame_layout with_pilots(std::size_t pilots) const noexcept
    {
        frame_layout other = *this;
        other.d_pilots = pilots;
        return other;
    }

    std::size_t symbols() const noexcept { return d_symbols; }
    std::size_t blocks() const noexcept
    {
        return (d_symbols - head_symbols) / block_symbols;
    }
    std::size_t block_pilots() const noexcept { return d_pilots; }
    std::size_t block_data() const noexcept { return block_symbols - block_pilots(); }
    std::size_t data_symbols() const noexcept { return blocks() * block_data(); }

    //! No frame of this length has more: a byte for each symbol after the head.
    std::size_t most_coded_bytes() const noexcept { return d_symbols - head_symbols; }

    static constexpr std::size_t data_start(std::size_t block) noexcept
    {
        return head_symbols + block * block_symbols;
    }
    std::size_t pilot_start(std::size_t block) const noexcept
    {
        return data_start(block) + block_data();
    }

    //! The preamble's symbols, each +1 or -1.
    static const std::vector<float>& preamble();

    //! The signs that scramble the header.
    static const std::vector<float>& header_scrambler();

    //! The block_pilots() symbols, each +1 or -1, that end a block.
    const float* pilots(std::size_t block) const;

    //! The `n` bytes that scramble the coded body.
    static std::vector<std::uint8_t> body_scrambler(std::size_t n);

private:
    std::size_t d_symbols;
    std::size_t d_pilots = most_pilots;
};

} // namespace gr::afec
