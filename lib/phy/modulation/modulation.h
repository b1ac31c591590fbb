// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/modulation/symbol_kernels.h"

#include <string>
#include <string_view>
#include <vector>

namespace gr::afec {

//! A constellation of unit mean energy, with its labels.
class modulation
{
public:
    static constexpr unsigned most_bits = 8;

    //! In the order of their numbers in a frame's header.
    static const std::vector<modulation>& all();

    //! Null if there is none of that name, which is in lower case.
    static const modulation* named(std::string_view name);

    modulation(std::string name, const point_set& points);

    const std::string& name() const noexcept { return d_name; }
    unsigned number() const noexcept { return this - all().data(); }
    unsigned bits() const noexcept { return d_set.bits * (d_set.separable ? 2 : 1); }

    //! Indexed by their labels.
    const std::vector<std::complex<float>>& points() const noexcept { return d_points; }
    const point_set& kernel_points() const noexcept { return d_set; }

    //! The variance of a symbol's energy: 0 where all points lie on one circle.
    double energy_variance() const noexcept { return d_energy_variance; }

    //! The sum of Im(y conj(E[x | y])) over `n` symbols, a multiple of symbol_padding.
    //! For a small phase error it averages n * amplitude * phase_information() * the
    //! error.
    double phase_error_sum(const std::complex<float>* y,
                           std::size_t n,
                           double amplitude,
                           double noise_power) const noexcept;

    //! The Fisher information on the carrier's phase in an unknown symbol, as a share of
    //! that in a known one.
    double phase_information(double esn0) const noexcept;

private:
    static constexpr double lowest_db = -12, step_db = 1.5;
    void measure_phase_information();

    std::string d_name;
    point_set d_set;
    std::vector<std::complex<float>> d_points;
    double d_energy_variance = 0;
    std::array<double, 33> d_phase_information; //!< from lowest_db up
};

} // namespace gr::afec
