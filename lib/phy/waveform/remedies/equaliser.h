// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/filter_kernels.h"
#include "phy/waveform/fourier.h"

#include <array>
#include <optional>
#include <vector>

namespace gr::afec {

//! A linear MMSE equaliser, with a tap for each symbol.
//!
//! The channel's response is fitted to each frame's head by least squares, and averaged
//! over frames for as long as it holds still. It has far fewer terms than its inverse, so
//! one head is enough to equalise its own frame.
class equaliser
{
public:
    //! How many symbols it reads before and after those that it writes.
    static constexpr int past = 48, future = 16;

    explicit equaliser(std::size_t frame_symbols);

    //! Forgets the channel.
    void restart() noexcept;

    //! Sets the taps from earlier frames and this head, whose symbols were `sent`. A
    //! second fit replaces the first, until keep() adds it to the earlier frames.
    void fit(const sample* received, const float* sent) noexcept;
    void keep() noexcept { d_kept = d_fitted; }

    //! Whether there are echoes to equalise.
    bool active() const noexcept { return !d_taps.empty(); }

    //! Whether the taps rest mostly on the latest head, and so on the instants of its
    //! fit.
    bool fresh() const noexcept { return active() && d_latest_share > 0.3; }

    //! Their power, relative to the main path.
    std::optional<double> echo_db() const noexcept;

    //! Equalises `n` values in place. `n` is a multiple of kernel_padding.
    void apply(sample* values, std::size_t n) noexcept;

private:
    //! The response is fitted from `early` symbols before the main path to `late` after.
    static constexpr int early = 6, late = 12, terms = early + 1 + late;

    struct response {
        std::array<sample, terms> gains; //!< 1 for the main path
        double variance;                 //!< of each
    };

    double improve(response& guess, const sample* received, const float* sent) noexcept;
    void set_taps(double noise) noexcept;

    response d_kept, d_fitted;
    double d_latest_share = 1;
    double d_echo_power = 0;
    std::vector<filter_tap> d_taps;
    fourier_transform d_transform;
    volk::vector<sample> d_input;
};

} // namespace gr::afec
