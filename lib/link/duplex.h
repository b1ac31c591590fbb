// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/authenticator.h>

#include "link/report.h"
#include "link/sender.h"

namespace gr::afec {

//! The middle of one end of a two-way link, where each direction carries the other's
//! reports. Its time is that of the sender.
class duplex
{
public:
    //! An empty `key` means none.
    duplex(sender& own,
           link_time time,
           symbol_count report_interval,
           const std::string& key);

    //! Queues a report on the frames that we hear.
    void send(report own);

    //! Makes the frame that the sender has ready.
    outgoing_frame next();

    //! Whether an intact body, in the receiver's slot of this number, is to be believed.
    //! One that was put together from slices `may_be_late`.
    bool
    admit(const body_view& body, const rung& on, std::uint64_t slot, bool may_be_late);

    //! The report in an admitted body, if it is news for the controller.
    //! \throws std::invalid_argument if it is malformed
    std::optional<report> report_in(const body_view& body);

    //! Whether the last such report has had no decision yet.
    bool awaits_decision = false;

    two_way_status status() const;

private:
    bool is_within(std::optional<symbol_count> then, double span) const;

    sender& d_sender;
    const link_time d_time;
    const symbol_count d_report_interval;
    std::optional<authenticator> d_authenticator;

    std::deque<report> d_unsent;
    std::string d_last_field;
    std::optional<report> d_far; //!< its source is the far end's stream
    bool d_far_has_had_signal = false;
    //! When a frame was last admitted, a report passed on, and one of our frames
    //! confirmed.
    std::optional<symbol_count> d_admitted_at, d_reported_at, d_confirmed_at;
    two_way_status d_status;
};

} // namespace gr::afec
