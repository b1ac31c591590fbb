// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/frame_codec.h>
#include <gnuradio/afec/statistics.h>
#include <gnuradio/block.h>

#include <map>

namespace gr::afec {

//! One frame in a link_sink's history.
struct frame_event {
    std::string rung; //!< "unknown" if neither input names it
    bool lost;
    std::uint64_t payload_bits; //!< that arrived
    double esn0_db;             //!< as estimated; NaN if the frame was not heard
    double resent_share;
    double delay_s; //!< until its payload was delivered
};

//! Scores a link from the deframer's frame records, against the framer's if they are on
//! the second input, and otherwise against the test pattern.
class AFEC_API link_sink : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<link_sink>;

    //! \param codes           as given to the deframer
    //! \param seed            the pattern_source's
    //! \param interval_frames how often to publish on the port `statistics`
    //! \param keep_history    keep a frame_event for each frame; the flowgraph then
    //!                        pauses whenever 65,536 are waiting for take_history()
    //! \param symbol_rate     sets the length of a second, for error_free_seconds
    static sptr make(std::size_t frame_symbols = default_frame_symbols,
                     const std::vector<std::string>& codes = {},
                     std::uint64_t seed = 0,
                     std::uint64_t interval_frames = 30,
                     bool keep_history = false,
                     double symbol_rate = 250e3);

    virtual link_statistics statistics() const = 0;
    virtual std::map<std::string, link_statistics> statistics_by_rung() const = 0;

    //! The frames since the last call.
    virtual std::vector<frame_event> take_history() = 0;
};

} // namespace gr::afec
