// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace gr::afec::convolutional {

//! The metrics in the widest vector.
constexpr unsigned max_lanes = 32;

//! The slots in a row. A small code's positions repeat to fill a pair of any vectors.
constexpr std::size_t row_length(int memory)
{
    return std::max(1u << memory, 2 * max_lanes);
}

//! Where a row of vectors keeps each position during one step, and until the next.
//!
//! Each pair of vectors holds a run of positions, those of even parity in the first and
//! the others in the second. Two positions that a step compares differ in one bit, so
//! they never share a vector, and shuffling the second one alone brings them in line.
//! With K = 4 and four lanes, where each column is one butterfly:
//!
//!                      phase 0     phase 1     phase 2
//!     first vector     0 3 5 6     0 3 5 6     0 3 5 6     slots 0 to 3
//!     second vector    4 7 1 2     2 1 7 4     1 2 4 7     slots 4 to 7
//!     lane_xor()          2           1           0
//!
//! A larger code has more pairs. Its first steps join positions in different pairs, which
//! are in line already.
class row_order
{
public:
    //! The step at `phase` of a cycle. Phase -1 is the end of the cycle before.
    [[gnu::always_inline]] constexpr row_order(int memory, unsigned lanes, int phase)
        : d_lanes(lanes), d_bit(phase < 0 ? 1 : 1u << (memory - 1 - phase))
    {
    }

    //! How many vectors apart the step finds the positions that it compares.
    [[gnu::always_inline]] constexpr unsigned vector_distance() const
    {
        return std::max(1u, d_bit / d_lanes);
    }

    //! The second vector of a pair has each lane's number changed by these bits.
    [[gnu::always_inline]] constexpr unsigned lane_xor() const
    {
        return d_bit <= d_lanes ? d_bit / 2 : 0;
    }

    //! This is linear: an exclusive or of slots gives that of their positions.
    [[gnu::always_inline]] constexpr unsigned position_in(unsigned slot) const
    {
        const bool is_second = slot & d_lanes;
        const unsigned lane = slot % d_lanes ^ (is_second ? lane_xor() : 0);
        return (slot & -2 * d_lanes) | lane << 1 | (__builtin_parity(lane) ^ is_second);
    }

private:
    unsigned d_lanes;
    unsigned d_bit; //!< of a position, which the step replaces
};

//! The way back from a position to its slot.
class slot_finder
{
public:
    explicit slot_finder(const row_order& order)
    {
        for (unsigned slot = 0; slot < run; ++slot)
            d_slots[order.position_in(slot)] = slot;
    }

    unsigned operator()(unsigned position) const
    {
        return (position & -run) | d_slots[position % run];
    }

    //! Moves each metric of a row from its position to its slot.
    void arrange(std::int16_t* row, std::size_t length) const
    {
        for (std::size_t first = 0; first < length; first += run) {
            std::int16_t by_position[run];
            std::copy_n(row + first, run, by_position);
            for (unsigned position = 0; position < run; ++position)
                row[first + d_slots[position]] = by_position[position];
        }
    }

    //! A position's slot lies in the same run of this length.
    static constexpr unsigned run = 2 * max_lanes;

private:
    std::array<std::uint8_t, run> d_slots;
};

} // namespace gr::afec::convolutional
