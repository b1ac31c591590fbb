// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/modulation/modulation.h"

#include <cmath>

namespace gr::afec {
namespace {

//! Square QAM from the positive levels of one axis, in any unit, the smallest first. The
//! labels are the Gray code, counted from the most negative level.
point_set square(const std::vector<double>& levels)
{
    const std::size_t half = levels.size();
    double energy = 0;
    for (const double level : levels)
        energy += 2 * level * level / half;

    point_set set{ true, static_cast<unsigned>(std::log2(2 * half)), {}, {} };
    for (std::size_t k = 0; k < 2 * half; ++k) {
        const double level = k < half ? -levels[half - 1 - k] : levels[k - half];
        set.i[k ^ k >> 1] = level / std::sqrt(energy);
    }
    return set;
}

} // namespace

// Recordings hold these numbers: add to the end, and never change a point.
const std::vector<modulation>& modulation::all()
{
    static const std::vector<modulation> table = {
        { "bpsk", { false, 1, { -1, 1 }, {} } },
        { "qpsk", square({ 1 }) },
    };
    return table;
}

} // namespace gr::afec
