// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

namespace gr::afec::turbo {

//! Marks `count` evenly spread steps in every `period`, one of them at `phase`.
struct comb {
    unsigned count, period, phase;

    //! How many of the first `steps` steps are marked.
    constexpr unsigned among(unsigned steps) const { return before(steps) - before(0); }
    constexpr bool marks(unsigned step) const { return before(step + 1) != before(step); }

private:
    constexpr unsigned before(unsigned step) const
    {
        return ((step + period - phase) * count + period - 1) / period;
    }
};

//! Which steps of the two encoders put out a bit.
struct puncturing {
    comb dropped; //!< message bits that are not sent
    comb parity[2];
    bool extra = false; //!< the first encoder's on even steps, the second's on odd ones
    //! Passes over the interleavers whose size is a multiple of the feedback's period.
    //! They map pairs of bits that end one encoder's response onto pairs that end the
    //! other's, and with few parity bits such codewords are very light.
    bool avoids_period = false;
};

//! One member of the family.
struct variant {
    const char* name;
    puncturing sent;
    //! The steps over which a window's metrics are run in from its neighbour. The fewer
    //! the parity bits, the further the trellis remembers.
    unsigned run_in;
    //! A block is done when every bit's LLR reaches this, in the quantiser's units.
    int sure_llr;
};

} // namespace gr::afec::turbo
