// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fade.h>

#include "channel/scintillation.h"
#include "channel/settings.h"

#include <algorithm>

namespace gr::afec {
namespace {

using namespace channel;

//! ITU-R P.1853-1: the Gaussian process behind rain has the correlation exp(-beta t).
constexpr double beta_per_s = 2e-4;

//! That process is rough at every scale, and rain is not. We take it at this spacing and
//! join the values with a B-spline.
constexpr double knot_s = 4;

//! The process at a time that lies `before_s` after a known value, `left`, and `after_s`
//! before another, `right`. `normal` is a standard normal draw.
double between(double left, double before_s, double right, double after_s, double normal)
{
    const double a = std::exp(-beta_per_s * before_s);
    const double b = std::exp(-beta_per_s * after_s);
    const double free_a = 1 - a * a, free_b = 1 - b * b, free_ab = 1 - a * a * b * b;
    return (a * free_b * left + b * free_a * right) / free_ab +
           std::sqrt(free_a * free_b / free_ab) * normal;
}

//! Adds scintillation to the rain that a subclass describes by its knots.
class rainy_fade : public fade
{
public:
    std::unique_ptr<reader> read() const final { return std::make_unique<cursor>(*this); }

protected:
    rainy_fade(const char* model,
               std::optional<double> duration_s,
               double step_s,
               scintillation flicker,
               std::uint64_t seed)
        : fade(model, duration_s),
          d_step_s(step_s),
          d_random(seed, purpose::rain),
          d_flicker(flicker),
          d_seed(seed)
    {
    }

    //! The attenuation at index * d_step_s. Below 0 it is not raining.
    virtual double knot_db(std::int64_t index) const = 0;

    const double d_step_s;
    const draws d_random;

private:
    class cursor final : public reader
    {
    public:
        explicit cursor(const rainy_fade& fade)
            : d_fade(fade), d_flicker(fade.d_flicker.corner_hz, fade.d_seed)
        {
        }

        std::complex<double> gain(double time_s) override
        {
            const auto knot = [this](auto index) { return d_fade.knot_db(index); };
            const double rain_db = std::clamp(
                d_window.smoothed(time_s / d_fade.d_step_s, knot), 0.0, max_db);
            if (d_fade.d_flicker.sigma_db == 0)
                return voltage_gain(rain_db);
            const double growth = rain_db > 1 ? std::pow(rain_db, 5.0 / 12) : 1;
            return voltage_gain(rain_db + d_fade.d_flicker.sigma_db * growth *
                                              d_flicker.at(time_s));
        }

        double straight_s(double, double) override
        {
            return std::min(d_fade.d_step_s / 64, d_flicker.step_s() / 4);
        }

    private:
        const rainy_fade& d_fade;
        knot_window<double> d_window;
        scintillation_reader d_flicker;
    };

    const scintillation d_flicker;
    const std::uint64_t d_seed;
};

class climate final : public rainy_fade
{
public:
    climate(rain_statistics site, scintillation flicker, std::uint64_t seed)
        : rainy_fade("rain", std::nullopt, knot_s, flicker, seed), d_site(site)
    {
    }

private:
    //! Knots this far apart have a correlation of 4e-12, and are drawn independently.
    static constexpr std::int64_t independent = 1 << 15;

    //! Finds the Gaussian process by halving the interval between two independent knots.
    //! That gives it the statistics of the Recommendation's recursion, with no history.
    double knot_db(std::int64_t index) const override
    {
        const std::int64_t wanted = index + 1;
        std::int64_t first = wanted - wanted % independent;
        double left = d_random.normal(first);
        double right = d_random.normal(first + independent);
        for (auto half = independent / 2; first != wanted; half /= 2) {
            const double half_s = half * knot_s;
            const double middle =
                between(left, half_s, right, half_s, d_random.normal(first + half));
            if (wanted >= first + half) {
                first += half;
                left = middle;
            } else {
                right = middle;
            }
        }
        return std::exp(d_site.m + d_site.sigma * left) - d_site.offset_db;
    }

    const rain_statistics d_site;
};

//! A raised cosine times exp(sigma X), where X is the Gaussian process tied to 0 at the
//! start, the middle and the end. The result is scaled to the depth.
class storm_fade final : public rainy_fade
{
public:
    storm_fade(double depth_db,
               double duration_s,
               double sigma,
               scintillation flicker,
               std::uint64_t seed)
        : rainy_fade("storm", duration_s, duration_s / steps(duration_s), flicker, seed),
          d_knots_db(steps(duration_s))
    {
        const std::size_t n = d_knots_db.size(), half = n / 2;
        const double step_s = std::max(duration_s, shortest_s) / n;
        double x = 0;
        for (std::size_t i = 1; i < n; ++i) {
            const double left_s = (half - i % half) % half * step_s;
            x = between(x, step_s, 0, left_s, d_random.normal(i));
            d_knots_db[i] = std::pow(std::sin(M_PI * i / n), 2) * std::exp(sigma * x);
        }
        const double scale = depth_db / peak_db();
        for (double& knot : d_knots_db)
            knot *= scale;
    }

private:
    //! A storm that is shorter than this is one of this length, played faster.
    static constexpr double shortest_s = 300;

    static std::size_t steps(double duration_s)
    {
        return 2 * std::max(10L, std::lround(duration_s / knot_s / 2));
    }

    double peak_db() const
    {
        knot_window<double> window;
        double peak = 0;
        for (double position = 0; position < d_knots_db.size(); position += 1.0 / 32)
            peak = std::max(
                peak, window.smoothed(position, [this](auto i) { return knot_db(i); }));
        return peak;
    }

    double knot_db(std::int64_t index) const override
    {
        return std::size_t(index) < d_knots_db.size() ? d_knots_db[index] : 0;
    }

    std::vector<double> d_knots_db;
};

void check(const rain_statistics& site, const scintillation& flicker)
{
    in_range("the rain's m", site.m, -50, 10);
    in_range("the rain's sigma", site.sigma, 0, 10);
    in_range("the rain's offset_db", site.offset_db, 0, max_db);
    in_range("scintillation_db", flicker.sigma_db, 0, 5);
    in_range("corner_hz", flicker.corner_hz, 1e-3, 100);
}

} // namespace

fade::sptr fade::rain(rain_statistics site, scintillation flicker, std::uint64_t seed)
{
    check(site, flicker);
    return std::make_shared<climate>(site, flicker, seed);
}

fade::sptr fade::storm(double depth_db,
                       double duration_s,
                       rain_statistics site,
                       scintillation flicker,
                       std::uint64_t seed)
{
    check(site, flicker);
    in_range("storm_db", depth_db, 0, max_db);
    in_range("storm_s", duration_s, 0.01, 1e6);
    return std::make_shared<storm_fade>(depth_db, duration_s, site.sigma, flicker, seed);
}

} // namespace gr::afec
