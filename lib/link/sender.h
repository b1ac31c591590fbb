// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/link_settings.h>

#include "link/decision.h"
#include "link/harq_sender.h"
#include "link/pdu_sender.h"
#include "link/sent_log.h"

#include <deque>

namespace gr::afec {

//! The sending end of a link. It takes bytes or PDUs and decisions, and gives the
//! contents of the next frame when asked. Its only time is the link time of the frames it
//! has made.
class sender
{
public:
    explicit sender(const framer_settings& settings);

    //! Takes this rung now, and as the fallback.
    void set_rung(const std::string& name);

    //! In lockstep a decision waits for its time. Otherwise it applies at once.
    //! \throws std::invalid_argument for a rung that cannot be used
    void decide(const decision& d);

    //! Returns how many of the bytes it took: none while it has enough for a frame.
    std::size_t push_bytes(const std::uint8_t* bytes, std::size_t n);
    void push_pdu(const std::uint8_t* bytes, std::size_t n);

    //! Says that nothing more will be pushed.
    void close() noexcept { d_closing = true; }

    enum class state { ready, starved, finished };

    //! Applies the decisions for the next frame, and tells whether that can be made.
    state prepare();

    //! Whether it has made frame_limit frames.
    bool at_limit() const noexcept;

    //! Makes the frame that is ready, on current() or fallback(). The trailer must fit in
    //! room(). Only a frame on current() carries slices.
    outgoing_frame next(const rung& on, const frame_trailer& trailer = {});

    //! The bytes that a plain frame has for its payload and its trailer.
    std::size_t room(const rung& on) const;

    //! The longest control field that can join this trailer, in a word or in a map.
    std::size_t control_room(const rung& on, frame_trailer trailer) const;

    const rung& current() const noexcept { return *d_rung; }
    const rung& fallback() const noexcept { return *d_fallback; }
    const sent_log& log() const noexcept { return d_log; }
    std::uint64_t waiting_bytes() const { return d_stream.unsent() + d_pdus.queued(); }
    double queue_s() const { return waiting_bytes() / bytes_per_s(); }
    framer_counts counts() const;

private:
    struct plan {
        const rung *on, *fallback;
        decision rest;
    };

    void apply(const plan& p);
    void time_the_loop(frame_id echo);
    std::uint64_t frames_in(double time_s) const;
    double now_s() const { return d_time.seconds(d_log.now()); }
    double bytes_per_s() const;

    const framer_settings d_settings;
    const link_time d_time;
    const symbol_count d_time_limit, d_decision_timeout;
    rung_table d_rungs;
    stream_sender d_stream;
    pdu_sender d_pdus;
    harq_sender d_harq;
    sent_log d_log;

    const rung *d_rung = nullptr, *d_fallback = nullptr;
    symbol_count d_expiry = link_time::never;
    double d_decided_latency_s = 0;
    double d_spread_below_s = HUGE_VAL; //!< at first there is no sign of a return path
    std::deque<plan> d_plans;
    std::vector<symbol_count> d_loop_delays; //!< the latest few
    bool d_closing = false, d_timed_out = false;
    //! Filters hold the end of a frame until more follows, so one more ends a burst.
    bool d_owes_tail = false;
};

} // namespace gr::afec
