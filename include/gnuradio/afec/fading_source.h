// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>
#include <gnuradio/afec/fade.h>
#include <gnuradio/sync_block.h>

namespace gr::afec {

//! Puts out a fade's complex gain, tagged with `afec_true_gain` as by fading_channel.
class AFEC_API fading_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<fading_source>;

    static sptr make(fade::sptr fade, double sample_rate);
};

} // namespace gr::afec
