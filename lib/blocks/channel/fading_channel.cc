// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fading_channel.h>

#include "blocks/channel/state_tags.h"
#include "channel/sampled_fade.h"
#include "channel/settings.h"
#include <gnuradio/io_signature.h>

#include <atomic>

namespace gr::afec {
namespace {

using namespace channel;

//! With the default buffer, switching threads costs more than the channel does.
constexpr long buffer_samples = 1 << 17;

class fading_channel_impl final : public fading_channel
{
public:
    fading_channel_impl(fade::sptr fade,
                        double esn0_db,
                        double sample_rate,
                        double symbol_energy,
                        std::uint64_t seed,
                        bool coherent)
        : sync_block("fading_channel",
                     io_signature::make(1, 1, sizeof(gr_complex)),
                     io_signature::make(1, 1, sizeof(gr_complex))),
          d_channel(std::move(fade), sample_rate, coherent, seed),
          d_tags(sample_rate),
          d_symbol_energy(symbol_energy),
          d_fade_gain(std::abs(d_channel.gain(0)))
    {
        set_esn0_db(esn0_db);
        set_min_output_buffer(0, buffer_samples);
    }

    double esn0_db() const override { return d_esn0_db; }
    double attenuation_db() const override { return d_attenuation_db; }
    std::uint64_t tag_interval() const override { return d_tags.interval; }

    void set_esn0_db(double esn0_db) override
    {
        d_esn0_db = in_range("esn0_db", esn0_db, -max_db, HUGE_VAL);
    }

    void set_attenuation_db(double attenuation_db) override
    {
        d_attenuation_db = in_range("attenuation_db", attenuation_db, -max_db, max_db);
    }

    double true_esn0_db() const override
    {
        return d_esn0_db - d_attenuation_db + 20 * std::log10(d_fade_gain);
    }

    int
    work(int n, gr_vector_const_void_star& inputs, gr_vector_void_star& outputs) override
    {
        const auto* in = static_cast<const gr_complex*>(inputs[0]);
        auto* out = static_cast<gr_complex*>(outputs[0]);
        const double esn0_db = d_esn0_db, level = voltage_gain(d_attenuation_db);
        const double noise_power = d_symbol_energy * std::pow(10, -esn0_db / 10);
        const std::uint64_t first = nitems_written(0);
        for (int done = 0; done < n;) {
            const std::uint64_t sample = first + done;
            if (d_tags.is_due(sample))
                tag(sample, esn0_db, level);
            const auto count = d_tags.until_next(sample, n - done);
            d_channel.apply(sample, in + done, count, level, noise_power, out + done);
            done += count;
        }
        d_fade_gain = std::abs(d_channel.gain(first + n - 1));
        return n;
    }

private:
    void tag(std::uint64_t sample, double esn0_db, double level)
    {
        const auto gain = level * std::complex<double>(d_channel.gain(sample));
        const double true_db = esn0_db + 20 * std::log10(std::abs(gain));
        add_item_tag(0, sample, d_tags.esn0_key, pmt::from_double(true_db));
        add_item_tag(0, sample, d_tags.gain_key, pmt::from_complex(gain));
    }

    noisy_channel d_channel;
    const state_tags d_tags;
    const double d_symbol_energy;
    std::atomic<double> d_fade_gain, d_esn0_db{ 0 }, d_attenuation_db{ 0 };
};

} // namespace

fading_channel::sptr fading_channel::make(fade::sptr fade,
                                          double esn0_db,
                                          double sample_rate,
                                          double samples_per_symbol,
                                          std::uint64_t seed,
                                          double signal_power,
                                          bool coherent)
{
    const double symbol_energy =
        in_range("signal_power", signal_power, 1e-20, 1e20) *
        in_range("samples_per_symbol", samples_per_symbol, 1, 1e9);
    return gnuradio::make_block_sptr<fading_channel_impl>(
        std::move(fade), esn0_db, sample_rate, symbol_energy, seed, coherent);
}

} // namespace gr::afec
