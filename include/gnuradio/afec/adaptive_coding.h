// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>
#include <gnuradio/block.h>

namespace gr::afec {

//! What the adaptive encoder and decoder share. Each turns a PDU at the port `in` into
//! one at `out`. Given a `length_tag_key`, it also has a stream in and a tagged stream
//! out. A ladder is code strings between commas. Any thread may call the getters.
class AFEC_API adaptive_coder : virtual public gr::block
{
public:
    //! The encoder's code for its next packet, or the last that the decoder heard.
    virtual std::string code() const = 0;

    //! The packets put out.
    virtual std::uint64_t packets() const = 0;
    //! The messages dropped for their type or length, or for naming no usable code.
    virtual std::uint64_t malformed() const = 0;
    //! The PDUs dropped because their consumer had stopped taking any.
    virtual std::uint64_t dropped() const = 0;
};

//! Codes each packet with the code last named on the port `decisions`, and gives it a CRC
//! and a header that names that code. It starts on the ladder's code of the lowest rate.
class AFEC_API adaptive_encoder : virtual public adaptive_coder
{
public:
    using sptr = std::shared_ptr<adaptive_encoder>;

    static constexpr const char* default_ladder = "g2412,h74,secded7264";

    //! \param packet_bytes cuts the parts of a stream that have no length tag
    //! \param decision_timeout_s how long packets may go unanswered before it takes the
    //! last decision's fallback
    //! \throws std::invalid_argument for a bad ladder or number
    static sptr make(const std::string& ladder = default_ladder,
                     const std::string& length_tag_key = "",
                     std::int64_t packet_bytes = 256,
                     double decision_timeout_s = 2);

    //! Holds until the next decision.
    //! \throws std::invalid_argument unless the code is registered or in the ladder
    virtual void set_code(const std::string& code) = 0;
};

//! Undoes an adaptive_encoder, from packed bytes or float LLRs. It puts out only packets
//! that pass their CRC, and tells a rate controller what it saw on the port `reports`.
//!
//! In a stream a tag with the key marks where a packet starts, whatever its value.
class AFEC_API adaptive_decoder : virtual public adaptive_coder
{
public:
    using sptr = std::shared_ptr<adaptive_decoder>;

    //! \param soft whether the stream is of LLRs; a PDU may be either
    //! \param report_rate the most reports a second; 0 for one after each packet
    //! \throws std::invalid_argument for a bad ladder or number
    static sptr make(const std::string& ladder = adaptive_encoder::default_ladder,
                     const std::string& length_tag_key = "",
                     bool soft = false,
                     double report_rate = 20);

    //! The received bits overruled in the packets put out.
    virtual std::uint64_t corrected() const = 0;

    //! The packets lost for any of the five reasons below.
    virtual std::uint64_t lost() const = 0;
    virtual std::uint64_t failed() const = 0; //!< their CRC
    virtual std::uint64_t truncated() const = 0;
    virtual std::uint64_t unknown() const = 0; //!< in their code or version
    virtual std::uint64_t bad_headers() const = 0;
    virtual std::uint64_t missing() const = 0; //!< known only by a gap in the sequence
};

} // namespace gr::afec
