// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/frame/esn0_estimate.h"
#include "phy/frame/header.h"
#include "phy/walk_smoother.h"

namespace gr::afec {

//! The gain and the noise power along one phase-corrected frame.
//!
//! Both are fitted at knots one block apart. Each knot stands for the symbols nearest to
//! it, its part, in whose middle lie a block's pilots:
//!
//!     knot   0       1       2       3       4       5
//!            | pre-  |    header     | data p| data p| ...
//!     part   |0 |   1   |   2   |   3   |   4   |   5
//!
//! A symbol that is exactly 0 was erased, and says nothing.
class channel_fit
{
public:
    explicit channel_fit(std::size_t frame_symbols);

    //! From the head and the pilots, and from the power of the data if the header names a
    //! modulation that we know.
    void fit_unknown_data(const frame_layout& layout,
                          frame_header header,
                          const std::complex<float>* received) noexcept;

    //! From the same frame once its symbols are all known, because it decoded.
    void fit_known_data(const std::complex<float>* sent,
                        const std::complex<float>* received) noexcept;

    //! Writes each data symbol's matched value and Es/N0, as a demapper takes them.
    void weigh_data(const frame_layout& layout,
                    const std::complex<float>* received,
                    std::complex<float>* matched,
                    float* esn0) const noexcept;

    //! Whether one gain and one noise power describe the whole frame.
    bool steady() const noexcept;

    //! The steady channel of the same capacity: log(1 + Es/N0) is averaged along the
    //! frame.
    esn0_estimate effective() const noexcept;

private:
    //! Sums over the known symbols x of a part, received as y.
    struct part {
        double count = 0;
        double energy = 0;      //!< of |x|^2
        double correlation = 0; //!< of Re(y conj(x))
        double power = 0;       //!< of |y|^2
        bool has_burst = false;
    };

    std::size_t part_start(std::size_t knot) const noexcept;
    std::size_t part_size(std::size_t knot) const noexcept;
    void fill_erased_parts() noexcept;
    void fit_noise() noexcept;
    void measure_gain() noexcept;
    void smooth_gain() noexcept;
    void add_data_power(const modulation& m,
                        const std::complex<float>* received) noexcept;

    std::size_t d_symbols;
    std::vector<part> d_parts;
    walk_smoother<double> d_gain, d_noise;
    std::vector<double> d_data_power;
    std::vector<std::size_t> d_erased; //!< of each part's symbols
    double d_least_noise = 1;
    bool d_noise_is_steady = true; //!< apart from bursts
};

} // namespace gr::afec
