// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace gr::afec {

//! A steady tone among the received samples.
struct spur {
    double offset;   //!< from the centre of the sampled band, in cycles per symbol
    double level_db; //!< relative to the signal
};

//! How the receiver's Q branch differs from its I branch.
struct iq_imbalance {
    double gain_db;
    double phase_deg;
};

//! What a synchroniser is correcting, as of the last frame seen. Each remedy switches
//! itself on, and its member is empty while it is idle.
struct remedies {
    //! The power of the echoes that are equalised, relative to the main path.
    std::optional<double> echo_db;
    std::vector<spur> spurs;
    //! How many noise bursts have been erased from frames, in all.
    std::uint64_t bursts_blanked = 0;
    std::optional<iq_imbalance> imbalance;
    //! The phase's RMS change in 128 symbols, while that calls for fine tracking.
    std::optional<double> phase_noise_deg;
    //! The carrier's drift, in cycles per symbol per symbol; 0 if it may be chance.
    double drift = 0;
};

} // namespace gr::afec
