// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/layout.h"
#include "phy/modulation/modulation.h"

namespace gr::afec {

//! Remembers how much more a dense constellation suffers than BPSK on this link.
//!
//! A saturating amplifier distorts QAM far more than BPSK or QPSK, and the Es/N0 of a
//! decoded frame counts that as noise. A frame that fails is measured on its head and
//! pilots, which are BPSK. Left so, the Es/N0 would jump with each change of rung, and a
//! controller would take its own steps for fading. So a frame is charged the most
//! distortion that any modulation at least as dense has lately shown.
class distortion_memory
{
public:
    //! Call it for each frame that is heard. Frames count for less as they age.
    void age() noexcept;

    //! Compares the head of a decoded frame with as many of its data symbols.
    void learn(const modulation& m,
               const std::complex<float>* sent,
               const std::complex<float>* received) noexcept;

    //! `esn0_db`, which was measured on symbols of `m`, with the charge.
    double charged_db(double esn0_db, const modulation& m) const noexcept;

private:
    //! A weighted mean of N0/Es in the data less N0/Es in the head.
    struct excess {
        double sum = 0, weight = 0;

        //! The mean, or 0 if chance could explain it.
        double sure() const noexcept;
    };

    std::vector<excess> d_excess{ modulation::all().size() }; //!< by their numbers
};

} // namespace gr::afec
