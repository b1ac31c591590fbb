// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>
#include <gnuradio/afec/fade.h>
#include <gnuradio/sync_block.h>

namespace gr::afec {

//! Multiplies a complex stream by a fade's gain and adds Gaussian noise.
//!
//! Sample n is at link time n / sample_rate. The tags `afec_true_esn0_db` (double) and
//! `afec_true_gain` (complex) mark every tag_interval()-th sample.
class AFEC_API fading_channel : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<fading_channel>;

    //! \param esn0_db       Es/N0 at a gain of 1; infinity adds no noise
    //! \param seed          chooses the noise; the fade has a seed of its own
    //! \param signal_power  the mean of |x|^2 over the input's samples
    //! \param coherent      applies the gain's magnitude and not its phase
    static sptr make(fade::sptr fade,
                     double esn0_db,
                     double sample_rate,
                     double samples_per_symbol = 1,
                     std::uint64_t seed = 0,
                     double signal_power = 1,
                     bool coherent = false);

    virtual double esn0_db() const = 0;
    virtual void set_esn0_db(double esn0_db) = 0;

    //! An attenuation on top of the fade's.
    virtual double attenuation_db() const = 0;
    virtual void set_attenuation_db(double attenuation_db) = 0;

    //! Es/N0 at the latest sample, after the fade and the attenuation.
    virtual double true_esn0_db() const = 0;

    //! Samples from one pair of tags to the next: 10 ms, but at least 1,024.
    virtual std::uint64_t tag_interval() const = 0;
};

} // namespace gr::afec
