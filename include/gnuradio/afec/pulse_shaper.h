// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>
#include <gnuradio/block.h>

namespace gr::afec {

//! Shapes complex symbols into root-raised-cosine samples.
//!
//! I and Q never exceed 1. The scale leaves room for the worst sequence of symbols whose
//! own I and Q are within 1, so those are never clipped. When the input ends, the block
//! puts out the last pulses' tails and then 32 symbols of silence.
class AFEC_API pulse_shaper : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pulse_shaper>;

    //! \param samples_per_symbol from 2 to 256
    //! \param rolloff the excess bandwidth, from 0.1 to 1
    static sptr make(int samples_per_symbol = 2, double rolloff = 0.35);

    //! The mean power of the samples, for symbols of unit energy.
    virtual double mean_power() const = 0;

    //! The index of the sample at which the first symbol peaks.
    virtual int delay_samples() const = 0;
};

} // namespace gr::afec
