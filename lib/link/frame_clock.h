// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/link_time.h"
#include "link/wait_timer.h"

#include <functional>

namespace gr::afec {

//! Says when each frame may be made. This one is free: always at once.
class frame_clock
{
public:
    virtual ~frame_clock() = default;

    //! 0 if the frame that starts at `now` may be made. Otherwise the wall time after
    //! which to ask again, unless a message comes sooner.
    virtual double pause_s(symbol_count /*now*/) { return 0; }

    //! Notes a decision that covers the frames which start before `until`.
    virtual void cover(symbol_count /*until*/) {}

    //! Whether it has waited so long that the frame will never be due.
    virtual bool timed_out() const { return false; }
};

//! For simulation: a frame waits for the decision that covers it.
class lockstep_clock final : public frame_clock
{
public:
    explicit lockstep_clock(double timeout_s);

    double pause_s(symbol_count now) override;
    void cover(symbol_count until) override { d_covered = std::max(d_covered, until); }
    bool timed_out() const override { return d_waited_s >= d_timeout_s; }

private:
    const double d_timeout_s;
    symbol_count d_covered = 0;
    wait_timer d_wait;
    double d_waited_s = 0;
};

//! For live traffic: a frame is made `lead_s` before the radio needs it. A free framer
//! would fill every buffer up to the antenna, and packets would wait behind all of that.
class paced_clock final : public frame_clock
{
public:
    //! Tells the radio's time, in seconds from any origin.
    using reader = std::function<double()>;

    //! While `is_busy`, frames that run ahead of real time are held back. That keeps a
    //! fast simulation from outrunning its controller, and never delays a radio.
    paced_clock(link_time time,
                double frame_s,
                double lead_s,
                reader radio_s,
                std::function<bool()> is_busy);

    double pause_s(symbol_count now) override;

    static double computer_s();

private:
    const link_time d_time;
    const double d_frame_s, d_lead_s;
    const reader d_radio_s;
    const std::function<bool()> d_is_busy;
    //! What to add to a frame's link time, for when it is due by each of the two clocks.
    double d_radio_origin_s = -HUGE_VAL, d_computer_origin_s = -HUGE_VAL;
    wait_timer d_wait;
};

} // namespace gr::afec
