// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fade.h>

#include "channel/scintillation.h"
#include "channel/settings.h"

#include <algorithm>
#include <functional>

namespace gr::afec {
namespace {

using namespace channel;

//! ITU-R P.1853-1: the Gaussian process behind rain has the correlation exp(-beta t).
constexpr double beta_per_s = 2e-4;

//! That process is rough at every scale, and rain is not. We take it at this spacing and
//! join the values with a B-spline.
constexpr double knot_s = 4;

//! The process at a time that lies `before_s` after one known value and `after_s` before
//! another.
class bridge
{
public:
    bridge() = default;

    bridge(double before_s, double after_s)
    {
        const double a = std::exp(-beta_per_s * before_s);
        const double b = std::exp(-beta_per_s * after_s);
        const double free_a = 1 - a * a, free_b = 1 - b * b, free_ab = 1 - a * a * b * b;
        d_left = a * free_b / free_ab;
        d_right = b * free_a / free_ab;
        d_spread = std::sqrt(free_a * free_b / free_ab);
    }

    //! `normal` is a standard normal draw.
    double between(double left, double right, double normal) const
    {
        return d_left * left + d_right * right + d_spread * normal;
    }

private:
    double d_left = 0, d_right = 0, d_spread = 0;
};

//! Rain over the years, in dB at each knot. Below 0 it is not raining.
//!
//! It finds the Gaussian process by halving the interval between two independent knots,
//! which gives the statistics of the Recommendation's recursion with no history.
class climate
{
public:
    climate(rain_statistics site, std::uint64_t seed)
        : d_site(site), d_random(seed, purpose::rain)
    {
        for (int level = 0; level < levels; ++level)
            d_bridges[level] = bridge(knot_s * (1 << level), knot_s * (1 << level));
    }

    double step_s() const { return knot_s; }

    double operator()(std::int64_t index)
    {
        const std::int64_t wanted = index + 1;
        std::int64_t first = wanted >> levels << levels;
        double left = normal(levels, first);
        double right = normal(levels + 1, first + (1 << levels));
        for (int level = levels - 1; first != wanted; --level) {
            const std::int64_t middle = first + (1 << level);
            const double x = d_bridges[level].between(left, right, normal(level, middle));
            (wanted >= middle ? left : right) = x;
            first = wanted >= middle ? middle : first;
        }
        return std::exp(d_site.m + d_site.sigma * left) - d_site.offset_db;
    }

private:
    //! Knots 2^levels apart have a correlation of 4e-12.
    static constexpr int levels = 15;

    //! Neighbouring knots share most of their draws.
    double normal(int slot, std::int64_t index)
    {
        auto& recent = d_recent[slot];
        if (recent.index != index)
            recent = { index, d_random.normal(index) };
        return recent.value;
    }

    struct draw {
        std::int64_t index = -1;
        double value = 0;
    };

    rain_statistics d_site;
    draws d_random;
    bridge d_bridges[levels];
    draw d_recent[levels + 2];
};

//! One storm, in dB at each knot: a raised cosine times exp(sigma X), scaled to the
//! depth. X is the Gaussian process, tied to 0 at the start, the middle and the end.
class single_storm
{
public:
    single_storm(double depth_db, double duration_s, double sigma, std::uint64_t seed)
    {
        const std::size_t half = std::max(10L, std::lround(duration_s / knot_s / 2));
        const double uncompressed_step_s = std::max(duration_s, shortest_s) / (2 * half);
        const draws random(seed, purpose::rain);
        const auto knots = std::make_shared<std::vector<double>>(2 * half);
        double x = 0;
        for (std::size_t i = 1; i < 2 * half; ++i) {
            const std::size_t to_tie = (half - i % half) % half;
            x = bridge(uncompressed_step_s, to_tie * uncompressed_step_s)
                    .between(x, 0, random.normal(i));
            (*knots)[i] = std::pow(std::sin(M_PI_2 * i / half), 2) * std::exp(sigma * x);
        }
        d_knots_db = knots;
        d_step_s = duration_s / (2 * half);
        const double scale = depth_db / peak_db();
        for (double& knot : *knots)
            knot *= scale;
    }

    double step_s() const { return d_step_s; }

    double operator()(std::int64_t index) const
    {
        return std::size_t(index) < d_knots_db->size() ? (*d_knots_db)[index] : 0;
    }

private:
    //! A storm that is shorter than this is one of this length, played faster.
    static constexpr double shortest_s = 300;

    double peak_db() const
    {
        knot_window<double> window;
        double peak = 0;
        for (double position = 0; position < d_knots_db->size(); position += 1.0 / 32)
            peak = std::max(peak, window.smoothed(position, std::cref(*this)));
        return peak;
    }

    std::shared_ptr<const std::vector<double>> d_knots_db;
    double d_step_s;
};

//! Joins the knots of a climate or a single_storm, and adds scintillation.
template <class Rain>
class rainy_fade final : public fade
{
public:
    rainy_fade(const char* model,
               std::optional<double> duration_s,
               Rain rain,
               scintillation flicker,
               std::uint64_t seed,
               double start_s = 0)
        : fade(model, duration_s),
          d_start(std::move(rain), checked(flicker), seed, start_s)
    {
    }

    std::unique_ptr<reader> read() const override
    {
        return std::make_unique<cursor>(d_start);
    }

private:
    class cursor final : public reader
    {
    public:
        cursor(Rain rain, scintillation flicker, std::uint64_t seed, double start_s)
            : d_rain(std::move(rain)), d_start_s(start_s), d_flicker(flicker, seed)
        {
        }

        std::complex<double> gain(double time_s) override
        {
            time_s += d_start_s;
            const double rain_db =
                std::clamp(d_window.smoothed(time_s / d_rain.step_s(), std::ref(d_rain)),
                           0.0,
                           max_db);
            return voltage_gain(d_flicker.added_to(rain_db, time_s));
        }

        double straight_s(double, double) override
        {
            return std::min(d_rain.step_s() / 64, d_flicker.step_s() / 4);
        }

    private:
        Rain d_rain;
        knot_window<double> d_window;
        double d_start_s;
        scintillation_reader d_flicker;
    };

    const cursor d_start;
};

void check(const rain_statistics& site)
{
    in_range("the rain's m", site.m, -50, 10);
    in_range("the rain's sigma", site.sigma, 0, 10);
    in_range("the rain's offset_db", site.offset_db, 0, max_db);
}

} // namespace

fade::sptr fade::rain(rain_statistics site, scintillation flicker, std::uint64_t seed)
{
    check(site);
    return std::make_shared<rainy_fade<climate>>(
        "rain", std::nullopt, climate(site, seed), flicker, seed);
}

fade::sptr fade::storm(double depth_db,
                       double duration_s,
                       rain_statistics site,
                       scintillation flicker,
                       std::uint64_t seed,
                       double start_s)
{
    check(site);
    in_range("storm_db", depth_db, 0, max_db);
    in_range("storm_s", duration_s, 0.01, 1e6);
    in_range("start_s", start_s, 0, duration_s);
    return std::make_shared<rainy_fade<single_storm>>(
        "storm",
        duration_s - start_s,
        single_storm(depth_db, duration_s, site.sigma, seed),
        flicker,
        seed,
        start_s);
}

} // namespace gr::afec
