// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace gr::afec::channel {

//! The keys and the spacing of the tags that carry a channel's true state.
struct state_tags {
    explicit state_tags(double sample_rate)
        : interval(std::max(1024LL, std::llround(sample_rate / 100)))
    {
    }

    //! How many of the `n` samples that start at `sample` come before the next tag.
    std::size_t until_next(std::uint64_t sample, std::size_t n) const
    {
        return std::min<std::uint64_t>(n, interval - sample % interval);
    }

    bool is_due(std::uint64_t sample) const { return sample % interval == 0; }

    const std::uint64_t interval;
    const pmt::pmt_t gain_key = pmt::intern("afec_true_gain");
    const pmt::pmt_t esn0_key = pmt::intern("afec_true_esn0_db");
};

} // namespace gr::afec::channel
