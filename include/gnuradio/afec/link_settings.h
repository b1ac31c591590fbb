// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/frame_codec.h>

#include <limits>
#include <optional>

namespace gr::afec {

struct framer_settings {
    //! The rung until a decision says otherwise, and the first to fall back to.
    std::string rung = "qpsk:none";
    std::size_t frame_symbols = default_frame_symbols;
    //! Symbols a second; it turns link time into seconds.
    double symbol_rate = 250e3;
    //! Take PDUs on the port `pdus` in place of a byte stream.
    bool pdus = false;
    //! For simulation: send no frame before the decision that covers it has come.
    bool lockstep = false;
    //! For radios: send a short or empty frame rather than wait for input.
    bool fill_idle = false;
    //! Keep sent bytes, and send again those that decisions report missing.
    bool reliable = false;
    //! If reliable, end after this much link time in which no more was confirmed.
    double time_limit_s = 120;
    //! Outside lockstep, fall back after this much link time without a decision.
    double decision_timeout_s = 2;
    //! End after this many frames; 0 for no limit.
    std::uint64_t frame_limit = 0;
    //! The number that tells this run from others, from 0 to 65535; random if absent.
    std::optional<std::uint16_t> stream = {};
    //! In lockstep, end after this much wall time without a decision; it may be infinite.
    double lockstep_timeout_s = 30;
    //! For live traffic: drop PDUs rather than let them wait longer than this link time.
    std::optional<double> max_delay_s = {};
    //! With max_delay_s: the PDUs are IP packets, and their connections take turns.
    bool ip_flows = false;
    //! How long data may take beyond the path's own delay, for more of it to be sent. If
    //! absent, decisions say. A reliable stream has no such limit.
    std::optional<double> latency_s = {};
};

struct framer_counts {
    std::uint64_t frames = 0;
    std::uint64_t bytes_taken = 0;  //!< from the input
    std::uint64_t bytes_sent = 0;   //!< of those, sent at least once
    std::uint64_t bytes_resent = 0; //!< the payload whose place resending has taken
    std::uint64_t bad_messages = 0; //!< malformed PDUs and decisions
    std::uint64_t pdus_dropped = 0; //!< for max_delay_s, or with 64 MiB waiting
    bool input_ended = false;
    bool confirmed = false; //!< the receiver has reported a reliable stream whole
    bool timed_out = false; //!< time_limit_s passed, or lockstep got no decision
    //! Bytes at the start that the present receiver lacks, since an earlier one took
    //! them.
    std::uint64_t bytes_skipped = 0;
    //! The link time that the waiting bytes need on the present rung.
    double queue_s = 0;
    //! From the end of a report's last frame to the first frame that its answer affects.
    //! NaN until a decision has passed on an echo.
    double loop_delay_s = std::numeric_limits<double>::quiet_NaN();
};

//! One direction of a two-way link. A figure that is not known is NaN.
struct direction_status {
    bool up = false; //!< whether its frames have lately arrived
    double esn0_db = std::numeric_limits<double>::quiet_NaN();
    std::string rung;
    std::size_t capacity = 0; //!< of a frame on that rung, in bytes
    double queue_s = std::numeric_limits<double>::quiet_NaN();
};

struct two_way_status {
    direction_status sending, receiving;
    //! Intact frames that were forged, replayed, our own, or made with another key or
    //! none.
    std::uint64_t frames_refused = 0;
};

} // namespace gr::afec
