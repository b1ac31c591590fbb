// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

namespace gr::afec {

//! Random-looking bytes that are a function of their offset, so that a receiver can check
//! any of them, and can tell from eight good ones where it is.
class test_pattern
{
public:
    explicit test_pattern(std::uint64_t seed) noexcept;

    void fill(std::uint64_t offset, std::uint8_t* bytes, std::size_t n) const noexcept;

    //! The offset of these eight bytes, if they are one of the pattern's first 2^44
    //! words.
    std::optional<std::uint64_t> locate(const std::uint8_t* bytes) const noexcept;

private:
    std::uint64_t d_key;
};

} // namespace gr::afec
