// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>

#include <complex>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace gr::afec {

//! The latest link time at which a fade can be read.
constexpr double max_fade_time_s = 1e12;

//! A site's rain: max(exp(m + sigma X) - offset_db, 0) dB for a standard normal X.
struct rain_statistics {
    double m;
    double sigma;
    double offset_db;
};

struct scintillation {
    double sigma_db = 0.1; //!< standard deviation under up to 1 dB of rain
    double corner_hz = 0.1;
};

//! A channel's complex voltage gain as a function of link time.
//!
//! A fade is immutable: its gain depends on its settings, its seed and the time, and on
//! no earlier query. Threads may share one, each with a reader of its own.
//! The factories throw std::invalid_argument for an impossible setting.
class AFEC_API fade
{
public:
    using sptr = std::shared_ptr<fade>;

    //! Keeps what nearby times have in common. It must not outlive its fade.
    //! Times run from 0 to max_fade_time_s, in any order.
    class reader
    {
    public:
        virtual ~reader() = default;

        virtual std::complex<double> gain(double time_s) = 0;

        //! How far apart gains may be taken, between two times, if straight lines are to
        //! join them with an error under 1e-3. It is 0 across a jump or a corner.
        virtual double straight_s(double from_s, double to_s) = 0;
    };

    //! A gain of 1.
    static sptr awgn();

    //! Starts clear, and stays in each state for an exponentially distributed time.
    static sptr two_state(double depth_db,
                          double mean_clear_s,
                          double mean_fade_s,
                          std::uint64_t seed);

    //! Clarke's model with a mean power of 1, Rician if `k_factor` is above 0.
    static sptr rayleigh(double doppler_hz, double k_factor, std::uint64_t seed);

    //! Rain as it comes over the years, after ITU-R P.1853-1.
    static sptr rain(rain_statistics site, scintillation flicker, std::uint64_t seed);

    //! One rain event, whose deepest point before scintillation is `depth_db`. Link time
    //! 0 lies `start_s` into it.
    static sptr storm(double depth_db,
                      double duration_s,
                      rain_statistics site,
                      scintillation flicker,
                      std::uint64_t seed,
                      double start_s = 0);

    //! Joins the points by straight lines in dB, and holds the last. The first point is
    //! at link time 0. Two points at one time make a step.
    static sptr trace(std::vector<double> times_s,
                      std::vector<double> attenuation_db,
                      scintillation flicker = { 0, 0.1 },
                      std::uint64_t seed = 0);

    virtual ~fade();

    virtual std::unique_ptr<reader> read() const = 0;

    //! The name of the factory that made it.
    const std::string& model() const noexcept { return d_model; }

    //! The link time at which a trace or a storm ends. Other fades have no end.
    std::optional<double> duration_s() const noexcept { return d_duration_s; }

protected:
    explicit fade(std::string model, std::optional<double> duration_s = std::nullopt);

private:
    const std::string d_model;
    const std::optional<double> d_duration_s;
};

} // namespace gr::afec
