// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/convolutional/definition.h"

#include <hwy/aligned_allocator.h>
#include <new>

namespace gr::afec::convolutional {

template <class T>
using aligned_array = hwy::AlignedFreeUniquePtr<T[]>;

template <class T>
aligned_array<T> make_aligned(std::size_t count)
{
    auto array = hwy::AllocateAligned<T>(count);
    if (!array)
        throw std::bad_alloc();
    return array;
}

//! A step's outputs are taken two at a time. An odd one out has an erased partner.
[[gnu::always_inline]] constexpr int pairs_of(int outputs) { return (outputs + 1) / 2; }

//! By the two bits that a branch sends, its metric: each one adds half of its soft
//! value, and each zero takes off as much.
struct pair_metrics {
    std::int16_t by_bits[4];
};

//! Where eight pairs find their soft values, as byte shuffles that put the first or the
//! second value of a pair at the top of its four metrics.
struct alignas(64) pair_places {
    static constexpr std::size_t pairs = 8;
    std::int8_t of_output[2][pairs * sizeof(pair_metrics)];
    std::size_t values; //!< how many they take
};

//! Undoes the puncturing of a block of steps, and tabulates its branch metrics.
class branch_table
{
public:
    //! A soft value of 1 is worth `unit`, a power of two from 2 to 64. A block is at most
    //! `steps` long, a multiple of 8.
    branch_table(const definition& code, std::size_t steps, int unit);

    //! Takes the soft values of `steps` steps from the start of a puncture period, and
    //! reads up to 32 bytes beyond them.
    void fill(const std::int8_t* values, std::size_t steps);

    //! The pairs of one step. Those of later steps follow.
    const pair_metrics* at(std::size_t step) const
    {
        return d_metrics.get() + step * d_pairs;
    }

private:
    std::size_t d_pairs; //!< in a step
    int d_unit;
    std::vector<pair_places> d_places; //!< until the puncturing repeats
    aligned_array<pair_metrics> d_metrics;
};

} // namespace gr::afec::convolutional
