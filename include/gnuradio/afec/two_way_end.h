// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/deframer.h>
#include <gnuradio/afec/framer.h>

namespace gr::afec {

//! The framer and the deframer of one end of a two-way link: the inside of
//! afec.transceiver. The deframer's reports leave in the framer's frames, and the far
//! end's come out on the deframer's port `far_reports`. The framer makes each frame
//! `lead_s` before its time, and ends when the deframer's input does.
class AFEC_API two_way_end
{
public:
    //! \param key authenticates every frame; empty for none
    //! \param timekeeper a block whose input comes at `sample_rate`, and tells the time.
    //!        Without one, the computer's clock does.
    two_way_end(const framer_settings& sending,
                const deframer_settings& receiving,
                const std::string& key,
                double lead_s,
                gr::block_sptr timekeeper = nullptr,
                double sample_rate = 1);

    framer::sptr sending_block() const { return d_framer; }
    deframer::sptr receiving_block() const { return d_deframer; }
    two_way_status status() const;

private:
    std::shared_ptr<struct station> d_station;
    framer::sptr d_framer;
    deframer::sptr d_deframer;
};

} // namespace gr::afec
