// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fade.h>

#include "channel/kernels.h"
#include "channel/knots.h"
#include "channel/settings.h"

namespace gr::afec {
namespace {

using namespace channel;

//! Equal rays with random phases, one from a random angle in each slice of a half circle.
//! There are too many for a predictor to resolve, as there are in a real channel.
class rayleigh_fade final : public fade
{
public:
    rayleigh_fade(double doppler_hz, double k_factor, std::uint64_t seed)
        : fade("rayleigh"),
          d_knot_rate(doppler_hz * knots_per_cycle),
          d_direct(std::sqrt(k_factor / (k_factor + 1))),
          d_ray(std::sqrt(1 / (k_factor + 1) / rays))
    {
        const draws random(seed, purpose::rayleigh);
        for (std::size_t i = 0; i < rays; ++i) {
            const double angle = M_PI * (i + random.uniform(2 * i)) / rays;
            d_frequency[i] = std::llround(std::cos(angle) / knots_per_cycle * 0x1p32);
            d_phase[i] = random.bits(2 * i + 1);
        }
    }

    std::unique_ptr<reader> read() const override
    {
        return std::make_unique<cursor>(*this);
    }

private:
    static constexpr std::size_t rays = 256;
    static constexpr double knots_per_cycle = 16;

    std::complex<double> knot(std::int64_t index) const
    {
        return d_direct + d_ray * sum_tones(d_phase, d_frequency, rays, index);
    }

    class cursor final : public reader
    {
    public:
        explicit cursor(const rayleigh_fade& fade) : d_fade(fade) {}

        std::complex<double> gain(double time_s) override
        {
            return d_window.through(time_s * d_fade.d_knot_rate,
                                    [&](auto index) { return d_fade.knot(index); });
        }

        double straight_s(double, double) override
        {
            return 1 / (8 * d_fade.d_knot_rate);
        }

    private:
        const rayleigh_fade& d_fade;
        knot_window<std::complex<double>> d_window;
    };

    const double d_knot_rate, d_direct, d_ray;
    std::uint32_t d_phase[rays], d_frequency[rays];
};

} // namespace

fade::sptr fade::rayleigh(double doppler_hz, double k_factor, std::uint64_t seed)
{
    in_range("doppler_hz", doppler_hz, 0, 1e5);
    in_range("k_factor", k_factor, 0, 1e9);
    return std::make_shared<rayleigh_fade>(doppler_hz, k_factor, seed);
}

} // namespace gr::afec
