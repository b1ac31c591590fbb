// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/deframer.h>
#include <gnuradio/afec/framer.h>

#include "link/duplex.h"
#include "link/frame_clock.h"

#include <mutex>

namespace gr::afec {

//! What a framer's thread shares with its getters, and on a two-way link with a deframer.
struct station {
    explicit station(const framer_settings& settings) : sending(settings) {}

    std::mutex mutex; //!< guards what follows
    sender sending;
    std::optional<duplex> two_way;
    bool input_ended = false; //!< the deframer's
};

framer::sptr make_framer(const framer_settings& settings,
                         std::shared_ptr<station> shared,
                         std::unique_ptr<frame_clock> clock);

//! `shared` is null unless the link is two-way.
deframer::sptr make_deframer(const deframer_settings& settings,
                             std::shared_ptr<station> shared);

//! The time between a deframer's reports: the nearest whole number of frames.
symbol_count report_interval(const deframer_settings& settings);

} // namespace gr::afec
