// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/byte_queue.h"
#include "phy/score/proportion.h"
#include "phy/score/test_pattern.h"

#include <array>

namespace gr::afec {

//! Counts bit errors in a received test pattern, and finds its place again after bytes
//! have been dropped or repeated.
class pattern_checker
{
public:
    explicit pattern_checker(std::uint64_t seed) : d_pattern(seed) {}

    void push(const std::uint8_t* bytes, std::size_t n);

    //! Says that the next `n` bytes will not come.
    void skip(std::uint64_t n);

    //! Compares the last bytes, which push() holds back in case a slip lies in them.
    void flush();

    ber_statistics statistics() const noexcept;

    //! Whether any bytes so far have been the pattern.
    bool has_locked() const noexcept { return d_has_locked; }

private:
    static constexpr std::size_t chunk = 32;
    using window = std::array<std::uint8_t, 2 * chunk>;

    bool is_locked() const noexcept;
    bool realign(const window& expected);
    void score(const std::uint8_t* expected, std::size_t n);

    test_pattern d_pattern;
    byte_queue d_queue;
    std::uint64_t d_offset = 0; //!< of the queue's front
    std::uint64_t d_lost = 0;
    double d_recent_errors = 0, d_recent_bits = 0; //!< fading sums
    bool d_has_locked = false;
    proportion d_errors;
    std::uint64_t d_group_errors = 0, d_group_bits = 0;
};

} // namespace gr::afec
