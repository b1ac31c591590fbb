// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::afec {

//! A measured value and its 95% confidence interval.
struct estimate {
    double value = 0, low = 0, high = 1;
};

struct ber_statistics {
    std::uint64_t bits = 0; //!< compared
    std::uint64_t errors = 0;
    std::uint64_t bytes_lost = 0; //!< that never came, and were not compared
    estimate ber;
    bool locked = false; //!< whether the latest bytes were the test pattern at all
};

//! How a received stream differs from the sent one.
struct comparison_statistics {
    std::uint64_t bits = 0; //!< compared
    std::uint64_t errors = 0;
    std::uint64_t bits_lost = 0;      //!< sent, and passed over by a slip
    std::uint64_t bits_unmatched = 0; //!< received, and like nothing that was sent
    std::uint64_t slips = 0;          //!< changes of delay or inversion
    std::int64_t delay_bits = 0;      //!< a bit's place as received, less that as sent
    bool inverted = false;
    bool locked = false;
    estimate ber;
};

//! How a link, or one of its rungs, has done. docs/reference/link-blocks.md defines each
//! figure.
struct link_statistics {
    std::uint64_t frames = 0;
    std::uint64_t frames_lost = 0;
    std::uint64_t symbols = 0;
    std::uint64_t payload_bits = 0; //!< in frames that arrived
    estimate channel_ber;           //!< before decoding
    estimate residual_ber;          //!< after decoding, failed frames included
    estimate frame_loss;
    estimate goodput; //!< payload bits that arrived, per symbol sent
    estimate availability;
    estimate error_free_seconds; //!< the share of time in seconds that lost no frame
    double resent_share = 0;     //!< of the symbols
    //! From a byte's first sending to its delivery, for 95% and 99% of those that
    //! arrived.
    double delay_p95_s = 0, delay_p99_s = 0;
};

} // namespace gr::afec
