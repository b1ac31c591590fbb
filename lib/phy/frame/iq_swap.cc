// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/iq_swap.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

//! What each frame adds to the budget. A try that fails decodes twice
//! more, so a long run of failures takes an eighth longer.
constexpr double earned_tries = 1 / 16.0;

} // namespace

//! Whether the channel's capacity is above the frame's rate.
bool iq_swap::could_decode(const frame_reading& reading) const noexcept
{
    const double capacity = std::log2(1 + std::pow(10, reading.esn0_db / 10));
    return !reading.on || capacity * d_mirrored.size() > 8 * reading.on->body_bytes;
}

frame_reading iq_swap::read(frame_reader& reader, const std::complex<float>* symbols)
{
    const auto read_as = [&](bool swapped) {
        if (swapped)
            volk_32fc_conjugate_32fc(d_mirrored.data(), symbols, d_mirrored.size());
        return reader.read(swapped ? d_mirrored.data() : symbols);
    };
    const auto reading = read_as(d_swapped);
    const bool has_failed = reading.status == frame_reading::outcome::failed;
    if ((has_failed || reading.has_body()) && reading.header.modulation()->bits() == 1)
        return reading;

    d_tries = std::min(d_tries + earned_tries, reading.has_body() ? 1 : most_tries);
    if (!has_failed || d_tries < 1 || !could_decode(reading))
        return reading;
    if (const auto other = read_as(!d_swapped); other.has_body()) {
        d_swapped = !d_swapped;
        return other;
    }
    d_tries -= 1;
    return read_as(d_swapped); // a reading lasts only until the next
}

} // namespace gr::afec
