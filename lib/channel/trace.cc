// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fade.h>

#include "channel/scintillation.h"
#include "channel/settings.h"

#include <algorithm>

namespace gr::afec {
namespace {

using namespace channel;

class trace_fade final : public fade
{
public:
    //! The times start at 0.
    trace_fade(std::vector<double> times_s,
               std::vector<double> attenuation_db,
               scintillation flicker,
               std::uint64_t seed)
        : fade("trace", times_s.back()),
          d_flicker(checked(flicker)),
          d_seed(seed),
          d_times_s(std::move(times_s)),
          d_attenuation_db(std::move(attenuation_db))
    {
        d_times_s.push_back(HUGE_VAL);
        d_attenuation_db.push_back(d_attenuation_db.back());
    }

    std::unique_ptr<reader> read() const override
    {
        return std::make_unique<cursor>(*this);
    }

private:
    class cursor final : public reader
    {
    public:
        explicit cursor(const trace_fade& fade)
            : d_fade(fade), d_flicker(fade.d_flicker, fade.d_seed)
        {
        }

        std::complex<double> gain(double time_s) override
        {
            move_to(time_s);
            const double line_db =
                d_from_db + d_change_db * (time_s - d_from_s) / (d_to_s - d_from_s);
            return voltage_gain(d_flicker.added_to(line_db, time_s));
        }

        //! Over half a dB, the voltage is straight to within 4e-4.
        double straight_s(double from_s, double to_s) override
        {
            move_to(from_s);
            const double line_s =
                to_s < d_to_s ? 0.5 * (d_to_s - d_from_s) / std::abs(d_change_db) : 0;
            return d_fade.d_flicker.sigma_db > 0
                       ? std::min(line_s, d_flicker.step_s() / 4)
                       : line_s;
        }

    private:
        void move_to(double time_s)
        {
            if (time_s >= d_from_s && time_s < d_to_s)
                return;
            const auto& times = d_fade.d_times_s;
            const auto next =
                std::upper_bound(times.begin(), times.end(), time_s) - times.begin();
            d_from_s = times[next - 1];
            d_to_s = times[next];
            d_from_db = d_fade.d_attenuation_db[next - 1];
            d_change_db = d_fade.d_attenuation_db[next] - d_from_db;
        }

        const trace_fade& d_fade;
        scintillation_reader d_flicker;
        double d_from_s = 0, d_to_s = 0, d_from_db = 0, d_change_db = 0;
    };

    const scintillation d_flicker;
    const std::uint64_t d_seed;
    std::vector<double> d_times_s, d_attenuation_db;
};

} // namespace

fade::sptr fade::trace(std::vector<double> times_s,
                       std::vector<double> attenuation_db,
                       scintillation flicker,
                       std::uint64_t seed)
{
    if (times_s.empty() || times_s.size() != attenuation_db.size())
        throw std::invalid_argument(
            "a trace needs one attenuation for each of one or more times, not " +
            std::to_string(attenuation_db.size()) + " for " +
            std::to_string(times_s.size()));
    const double start_s = times_s.front();
    for (std::size_t i = 0; i < times_s.size(); ++i) {
        in_range("attenuation_db", attenuation_db[i], -max_db, max_db);
        in_range("times_s", times_s[i], -max_fade_time_s, max_fade_time_s);
        times_s[i] -= start_s;
        if (i > 0 && times_s[i] < times_s[i - 1])
            throw std::invalid_argument("times_s goes backwards at index " +
                                        std::to_string(i) + "; sort the trace by time");
    }
    return std::make_shared<trace_fade>(
        std::move(times_s), std::move(attenuation_db), flicker, seed);
}

} // namespace gr::afec
