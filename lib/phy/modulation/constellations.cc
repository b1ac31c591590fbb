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

//! A point of an APSK, by its ring, counted from the innermost, and its angle.
struct place {
    unsigned ring;
    double degrees;
};

//! APSK from the radii of its rings, in any unit, and its points in the order of their
//! labels.
point_set rings(const std::vector<double>& radii, const std::vector<place>& places)
{
    double energy = 0;
    for (const auto& p : places)
        energy += radii[p.ring] * radii[p.ring] / places.size();

    point_set set{ false, static_cast<unsigned>(std::log2(places.size())), {}, {} };
    for (std::size_t label = 0; label < places.size(); ++label) {
        const auto point = std::polar(radii[places[label].ring] / std::sqrt(energy),
                                      places[label].degrees * std::acos(-1) / 180);
        set.i[label] = point.real();
        set.q[label] = point.imag();
    }
    return set;
}

} // namespace

// Recordings hold these numbers: add to the end, and never change a point.
const std::vector<modulation>& modulation::all()
{
    // clang-format off
    static const std::vector<modulation> table = {
        { "bpsk", { false, 1, { -1, 1 }, {} } },
        { "qpsk", square({ 1 }) },

        // DVB-S2's points and labels, with its radii for rate 3/4 and for rate 4/5.
        { "8psk", rings({ 1 }, {
            { 0,  45 }, { 0,   0 }, { 0, 180 }, { 0, 225 },
            { 0,  90 }, { 0, 315 }, { 0, 135 }, { 0, 270 } }) },
        { "16apsk", rings({ 1, 2.85 }, {
            { 1,  45 }, { 1, 315 }, { 1, 135 }, { 1, 225 },
            { 1,  15 }, { 1, 345 }, { 1, 165 }, { 1, 195 },
            { 1,  75 }, { 1, 285 }, { 1, 105 }, { 1, 255 },
            { 0,  45 }, { 0, 315 }, { 0, 135 }, { 0, 225 } }) },
        { "32apsk", rings({ 1, 2.72, 4.87 }, {
            { 1,  45 },   { 1,  75 },   { 1, 315 },   { 1, 285 },
            { 1, 135 },   { 1, 105 },   { 1, 225 },   { 1, 255 },
            { 2,  22.5 }, { 2,  67.5 }, { 2, 315 },   { 2, 270 },
            { 2, 135 },   { 2,  90 },   { 2, 202.5 }, { 2, 247.5 },
            { 1,  15 },   { 0,  45 },   { 1, 345 },   { 0, 315 },
            { 1, 165 },   { 0, 135 },   { 1, 195 },   { 0, 225 },
            { 2,   0 },   { 2,  45 },   { 2, 337.5 }, { 2, 292.5 },
            { 2, 157.5 }, { 2, 112.5 }, { 2, 180 },   { 2, 225 } }) },

        { "16qam",  square({ 1, 3 }) },
        { "64qam",  square({ 1, 3, 5, 7 }) },
        { "256qam", square({ 1, 3, 5, 7, 9, 11, 13, 15 }) },

        // Non-uniform QAM. The levels give the most capacity to a bitwise decoder near 11
        // and 17 dB, with the outermost held in so that few peaks need cancelling.
        { "64nuqam",  square({ 14, 29, 62, 100 }) },
        { "256nuqam", square({ 8, 11, 28, 33, 50, 61, 80, 100 }) },
    };
    // clang-format on
    return table;
}

} // namespace gr::afec
