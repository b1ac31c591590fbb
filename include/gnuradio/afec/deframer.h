// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/frame_codec.h>
#include <gnuradio/block.h>

namespace gr::afec {

struct deframer_settings {
    std::size_t frame_symbols = default_frame_symbols;
    double symbol_rate = 250e3;
    //! Reports a second of link time; at most the frame rate. 0 means one for each frame.
    double report_rate = 0;
    //! Codes that a header cannot name: a user's own, or ones with decoder options.
    std::vector<std::string> codes;
    //! Decode LLRs, or else hard decisions.
    bool soft = true;
    //! Put out zeros in place of lost bytes, so that the others keep their offsets.
    bool fill_gaps = true;
};

struct deframer_counts {
    std::uint64_t frames_intact = 0;
    std::uint64_t frames_failed = 0;   //!< heard, but failing their CRC
    std::uint64_t frames_unknown = 0;  //!< of a version, modulation or code that we lack
    std::uint64_t frames_missing = 0;  //!< slots in which no header was heard
    std::uint64_t words_recovered = 0; //!< that decoded with the help of later frames
    std::uint64_t bytes_delivered = 0;
    std::uint64_t bytes_lost = 0;
    std::uint64_t pdus_delivered = 0;
    std::uint64_t pdus_lost = 0;
    std::uint64_t messages_dropped = 0;  //!< PDUs and reports whose consumer had stopped
    std::uint64_t bad_reports = 0;       //!< in the far end's frames, on a two-way link
    std::uint64_t streams = 0;           //!< runs of a sender that were heard
    std::uint64_t streams_cut_short = 0; //!< earlier ones whose end never came
    //! The latest stream's end was heard, and each of its bytes is delivered or lost.
    bool stream_ended = false;
    //! Failed or unknown frames outside every stream: all that shows of one that was
    //! lost.
    std::uint64_t frames_stray = 0;
    //! Frames decode only with I and Q swapped, and are being read that way.
    bool iq_swapped = false;
};

//! Decodes aligned, phase-corrected frames into bytes or PDUs, and reports on the
//! channel. docs/reference/link-blocks.md describes its ports, tags and messages.
class AFEC_API deframer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<deframer>;

    static sptr make(const deframer_settings& settings);

    virtual deframer_counts counts() const = 0;

    //! The first 100,000 runs of lost bytes, as (begin, end) among all the bytes
    //! delivered or lost.
    virtual std::vector<std::pair<std::uint64_t, std::uint64_t>> lost_ranges() const = 0;

    //! The estimate from the latest slot; NaN if no frame was heard in it.
    virtual double esn0_db() const = 0;

    //! The rung of the latest frame that named a known one.
    virtual std::string rung() const = 0;
};

} // namespace gr::afec
