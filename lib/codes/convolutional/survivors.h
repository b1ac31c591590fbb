// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/convolutional/trellis.h"

namespace gr::afec::convolutional {

//! The rows of the steps whose bits are not yet decided, and the way back through them.
//! Steps count from the first of these.
class survivors
{
public:
    survivors(const trellis& branches, std::size_t most_steps);

    //! The row of the cycle that starts at `step`.
    std::int16_t* row_at(std::size_t step) const
    {
        return d_rows.get() + step / d_memory * row_length(d_memory);
    }

    //! Follows the survivor that is at `position` after `steps` steps back to the start,
    //! and writes the first `n` bytes of its message.
    void trace_back(unsigned position,
                    std::size_t steps,
                    std::size_t n,
                    std::uint8_t* message);

    //! Forgets the first `decided` of `steps` steps. Both are whole cycles.
    void forget(std::size_t decided, std::size_t steps);

private:
    struct group {
        unsigned replaced;
        slot_finder slot_of; //!< at its end
    };

    template <class Groups, class Back>
    void follow(std::size_t last, const Groups& groups, Back back);

    int d_memory;
    std::vector<group> d_groups; //!< from the last to the first
    aligned_array<std::int16_t> d_rows;
    //! The position after each cycle, which is its message bits.
    std::vector<std::uint16_t> d_path;
};

} // namespace gr::afec::convolutional
