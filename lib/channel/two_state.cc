// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fade.h>

#include "channel/draws.h"
#include "channel/settings.h"

namespace gr::afec {
namespace {

using namespace channel;

//! A two-state Markov process is the same as one that forgets its state at Poisson events
//! and draws it afresh from the stationary distribution, if the events come at the sum of
//! the two switching rates. So the state at any time needs only the last event before it.
class two_state_fade final : public fade
{
public:
    two_state_fade(double depth_db, double clear_s, double fade_s, std::uint64_t seed)
        : fade("two_state"),
          d_faded_gain(voltage_gain(depth_db)),
          d_faded_share(fade_s / (clear_s + fade_s)),
          d_event_rate(1 / clear_s + 1 / fade_s),
          d_random(seed, purpose::two_state)
    {
    }

    std::unique_ptr<reader> read() const override
    {
        return std::make_unique<cursor>(*this);
    }

private:
    //! A stretch with no event. Its ends are in cells, which hold one event on average.
    struct spell {
        double from, to;
        bool faded;
    };

    spell spell_at(double position) const
    {
        const auto home = static_cast<std::int64_t>(position);
        spell found{ 0, home + 1.0, false };
        bool has_start = false;
        for (auto cell = home; cell >= 0 && !has_start; --cell) {
            const draws random = d_random.branch(cell);
            double offset = 0;
            for (int i = 0; (offset -= std::log(random.uniform(i))) < 1; i += 2) {
                if (cell + offset > position) {
                    found.to = cell + offset;
                    break;
                }
                found.from = cell + offset;
                found.faded = random.uniform(i + 1) < d_faded_share;
                has_start = true;
            }
        }
        return found;
    }

    class cursor final : public reader
    {
    public:
        explicit cursor(const two_state_fade& fade) : d_fade(fade) {}

        std::complex<double> gain(double time_s) override
        {
            return move_to(time_s).faded ? d_fade.d_faded_gain : 1;
        }

        double straight_s(double from_s, double to_s) override
        {
            return to_s * d_fade.d_event_rate < move_to(from_s).to ? HUGE_VAL : 0;
        }

    private:
        const spell& move_to(double time_s)
        {
            const double position = time_s * d_fade.d_event_rate;
            if (position < d_spell.from || position >= d_spell.to)
                d_spell = d_fade.spell_at(position);
            return d_spell;
        }

        const two_state_fade& d_fade;
        spell d_spell{};
    };

    const double d_faded_gain, d_faded_share, d_event_rate;
    const draws d_random;
};

} // namespace

fade::sptr fade::two_state(double depth_db,
                           double mean_clear_s,
                           double mean_fade_s,
                           std::uint64_t seed)
{
    in_range("depth_db", depth_db, 0, max_db);
    in_range("mean_clear_s", mean_clear_s, 1e-6, 1e9);
    in_range("mean_fade_s", mean_fade_s, 1e-6, 1e9);
    return std::make_shared<two_state_fade>(depth_db, mean_clear_s, mean_fade_s, seed);
}

} // namespace gr::afec
