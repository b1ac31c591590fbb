// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/reporter.h"

#include <algorithm>
#include <random>
#include <utility>

namespace gr::afec {

reporter::reporter() : d_source(std::random_device()()) {}

void reporter::add(const arrival& a)
{
    add_missing(1, a.bits, a.errors);
    ++d_next.frames_heard;
    d_next.frames_lost -= a.intact;
    if (!a.rung.empty())
        d_next.rung = a.rung;
}

void reporter::add_missing(std::uint64_t n, std::uint64_t bits, std::uint64_t errors)
{
    d_next.frames += n;
    d_next.frames_lost += n;
    d_next.bits += bits;
    d_next.bits_corrected += errors;
}

void reporter::add_estimate(double esn0_db, double error_db, double time_s)
{
    // A mean in dB, because a mean of ratios would hide a fade in the last frame.
    ++d_sums.count;
    d_sums.esn0_db += esn0_db;
    d_sums.variance += error_db * error_db;
    d_sums.time_s += time_s;
    d_sums.lowest_db = std::min(d_sums.lowest_db, esn0_db);
    d_sums.highest_db = std::max(d_sums.highest_db, esn0_db);
}

report reporter::take(double time_s, double next_time_s)
{
    report r = std::exchange(d_next, {});
    r.time_s = time_s;
    r.next_time_s = next_time_s;
    r.source = d_source;
    if (const auto s = std::exchange(d_sums, {}); s.count > 0)
        r.esn0 = { s.esn0_db / s.count,
                   std::sqrt(s.variance) / s.count,
                   s.lowest_db,
                   s.highest_db,
                   s.time_s / s.count };
    return r;
}

} // namespace gr::afec
