// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>

#include <complex>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace gr::afec {

constexpr std::size_t default_frame_symbols = 8192;

//! A modulation and a code, in frames of one length.
struct rung_info {
    std::string name; //!< canonical, such as "qpsk:g2412"
    std::string modulation, code;
    //! These are the code's; see code_info.
    std::string family, content_name, wire_name, warning;
    double rate = 1;
    unsigned number = 0;      //!< by which a header names the code
    bool registered = false;  //!< whether that number alone gives this very code
    std::size_t capacity = 0; //!< payload bytes in a frame
    //! Whether a word that fails can be topped up with a little more parity.
    bool incremental = false;
};

//! It keeps nothing between calls.
//! \throws std::invalid_argument if there is no such rung, or a frame cannot hold it
AFEC_API rung_info describe_rung(const std::string& rung,
                                 std::size_t frame_symbols = default_frame_symbols);

struct decoded_frame {
    //! "intact"; "failed" its CRC; "unknown" version, modulation or code; "missing"; or
    //! "sliced", if it holds parts of several words, which only a deframer can put
    //! together.
    std::string status;
    std::string rung; //!< empty unless intact or failed
    //! The estimate and its standard deviation; NaN if missing.
    double esn0_db = 0, esn0_error_db = 0;
    std::uint64_t corrected = 0;
    // These are set only if intact.
    std::vector<std::uint8_t> payload;
    std::uint64_t offset = 0;
    unsigned sequence = 0;
};

//! Single frames to and from symbols, without a flowgraph. Use one per thread.
class AFEC_API frame_codec
{
public:
    //! `codes` are those that a header cannot name; see deframer::make().
    explicit frame_codec(std::size_t frame_symbols = default_frame_symbols,
                         const std::vector<std::string>& codes = {},
                         bool soft = true);
    ~frame_codec();

    std::size_t frame_symbols() const noexcept;

    //! The payload bytes in one frame.
    //! \throws std::invalid_argument, as encode() does, for a rung that cannot be used
    std::size_t capacity(const std::string& rung);

    std::vector<std::complex<float>> encode(const std::string& rung,
                                            const std::uint8_t* payload,
                                            std::size_t length,
                                            std::uint64_t offset = 0,
                                            std::uint16_t sequence = 0);

    //! Reads frame_symbols() phase-corrected symbols of any amplitude.
    decoded_frame decode(const std::complex<float>* symbols);

private:
    struct parts;
    std::unique_ptr<parts> d_parts;
};

} // namespace gr::afec
