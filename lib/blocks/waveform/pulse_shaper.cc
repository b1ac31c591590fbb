// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/pulse_shaper.h>

#include "blocks/buffers.h"
#include "phy/waveform/shaping_filter.h"

#include <gnuradio/io_signature.h>

#include <algorithm>

namespace gr::afec {
namespace {

//! Enough to push the last frame through the filters and resamplers of a channel.
constexpr std::size_t silent_symbols = 32;

//! With the default buffer, waking the next block takes longer than the filtering.
constexpr long buffer_samples = 65536;

class pulse_shaper_impl : public pulse_shaper
{
public:
    pulse_shaper_impl(int samples_per_symbol, double rolloff)
        : gr::block("pulse_shaper",
                    io_signature::make(1, 1, sizeof(sample)),
                    io_signature::make(1, 1, sizeof(sample))),
          d_filter(samples_per_symbol, rolloff),
          d_silence(d_filter.look_ahead() + 2 * d_filter.delay_symbols() + silent_symbols)
    {
        set_relative_rate(samples_per_symbol, 1);
        set_output_multiple(samples_per_symbol);
        set_min_output_buffer(0, buffer_samples);
    }

    double mean_power() const override { return d_filter.mean_power(); }

    int delay_samples() const override
    {
        return d_filter.delay_symbols() * d_filter.samples_per_symbol();
    }

    //! The scheduler would end the block with its input, before it could flush.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = input_is_spent(*this, 0) ? 0 : 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        auto* out = static_cast<sample*>(outputs[0]);
        std::size_t n = room / d_filter.samples_per_symbol();
        if (available[0] > 0) {
            n = std::min<std::size_t>(n, available[0]);
            const std::size_t taken = n;
            n = d_filter.shape(static_cast<const sample*>(inputs[0]), taken, out);
            consume_each(taken);
            d_tail = d_silence.size();
        } else if (!input_is_spent(*this, 0)) {
            return 0;
        } else if (d_tail > 0) {
            n = std::min(n, d_tail);
            d_tail -= n;
            n = d_filter.shape(d_silence.data(), n, out);
        } else {
            d_filter.restart();
            return WORK_DONE;
        }
        return n * d_filter.samples_per_symbol();
    }

private:
    shaping_filter d_filter;
    const std::vector<sample> d_silence;
    std::size_t d_tail = 0; //!< the symbols of silence still owed
};

} // namespace

pulse_shaper::sptr pulse_shaper::make(int samples_per_symbol, double rolloff)
{
    return gnuradio::make_block_sptr<pulse_shaper_impl>(samples_per_symbol, rolloff);
}

} // namespace gr::afec
