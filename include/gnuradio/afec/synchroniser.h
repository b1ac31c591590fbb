// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/frame_codec.h>
#include <gnuradio/afec/remedies.h>
#include <gnuradio/block.h>

#include <cstddef>
#include <cstdint>

namespace gr::afec {

//! Turns received samples into whole, aligned, phase-corrected frames of symbols.
//!
//! It puts out one slot of `frame_symbols` symbols for each frame period of input: a
//! frame at unit mean power, or zeros. A slot's first symbol has the tags `afec_locked`
//! (bool) and `afec_carrier_offset` (double, cycles per symbol).
//! docs/reference/receiver.md has the details. The getters describe the latest slot, and
//! any thread may call them.
class AFEC_API synchroniser : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<synchroniser>;

    //! \param samples_per_symbol any real number from 2 to 256
    //! \param rolloff the transmitter's, from 0.1 to 1
    //! \param frame_symbols the transmitter's, a multiple of 128 from 1024 to 65536
    static sptr make(double samples_per_symbol = 2,
                     double rolloff = 0.35,
                     std::size_t frame_symbols = default_frame_symbols);

    virtual bool locked() const = 0;

    //! In cycles per symbol, as of the last frame seen.
    virtual double carrier_offset() const = 0;

    //! Positive when symbols arrive faster than `samples_per_symbol` says.
    virtual double clock_error_ppm() const = 0;

    //! The input's power without its DC, in dB relative to 1; -300 for silence.
    virtual double level_db() const = 0;

    //! How often it has gained lock, or found frames at a new timing or carrier.
    virtual std::uint64_t acquisitions() const = 0;

    //! How many samples it has zeroed for being NaN, infinite or over 1e15.
    virtual std::uint64_t bad_samples() const = 0;

    //! What it is correcting.
    virtual afec::remedies remedies() const = 0;

    //! Keeps searches to carriers within `range` cycles per symbol of the band's centre.
    //! They cover the whole sampled band unless this is called.
    virtual void set_carrier_range(double range) = 0;
};

} // namespace gr::afec
