// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fading_source.h>

#include "blocks/channel/state_tags.h"
#include "channel/sampled_fade.h"
#include <gnuradio/io_signature.h>

namespace gr::afec {
namespace {

using namespace channel;

class fading_source_impl final : public fading_source
{
public:
    fading_source_impl(fade::sptr fade, double sample_rate)
        : sync_block("fading_source",
                     io_signature::make(0, 0, 0),
                     io_signature::make(1, 1, sizeof(gr_complex))),
          d_gains(std::move(fade), sample_rate, false),
          d_tags(sample_rate)
    {
    }

    int work(int n, gr_vector_const_void_star&, gr_vector_void_star& outputs) override
    {
        auto* out = static_cast<gr_complex*>(outputs[0]);
        for (int done = 0; done < n;) {
            const std::uint64_t sample = nitems_written(0) + done;
            if (d_tags.is_due(sample))
                add_item_tag(
                    0, sample, d_tags.gain_key, pmt::from_complex(d_gains.at(sample)));
            const auto gains = d_gains.from(sample);
            const auto count =
                sampled_fade::in_page(sample, d_tags.until_next(sample, n - done));
            for (std::size_t i = 0; i < count; ++i)
                out[done + i] = { gains.re[i], gains.im[i] };
            done += count;
        }
        return n;
    }

private:
    sampled_fade d_gains;
    const state_tags d_tags;
};

} // namespace

fading_source::sptr fading_source::make(fade::sptr fade, double sample_rate)
{
    return gnuradio::make_block_sptr<fading_source_impl>(std::move(fade), sample_rate);
}

} // namespace gr::afec
