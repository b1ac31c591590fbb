// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>

#include <cstddef>
#include <cstdint>

namespace gr::afec {

//! A block interleaver for messages of any length.
//!
//! It cuts the message into `depth` rows, of which the first are one item longer if they
//! cannot be equal, and sends it column by column. So a burst of up to `depth` items hits
//! each row at most once. Input and output may not overlap.
class AFEC_API interleaver
{
public:
    enum class unit { byte, bit };

    static constexpr std::size_t max_depth = 65536;

    //! \throws std::invalid_argument unless 1 <= depth <= max_depth
    explicit interleaver(std::size_t depth, unit item = unit::byte);

    std::size_t depth() const noexcept { return d_depth; }
    unit item() const noexcept { return d_item; }

    //! These move `n` bytes.
    void
    interleave(const std::uint8_t* in, std::size_t n, std::uint8_t* out) const noexcept;
    void
    deinterleave(const std::uint8_t* in, std::size_t n, std::uint8_t* out) const noexcept;

    //! These move the 8 * `n` LLRs of `n` bytes in the same way.
    void interleave_soft(const float* in, std::size_t n, float* out) const noexcept;
    void deinterleave_soft(const float* in, std::size_t n, float* out) const noexcept;

private:
    std::size_t d_depth;
    unit d_item;
};

} // namespace gr::afec
