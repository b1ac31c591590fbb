// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>
#include <gnuradio/afec/statistics.h>
#include <gnuradio/sync_block.h>

namespace gr::afec {

//! Counts the bit errors in a byte stream that began at a pattern_source. It finds its
//! place again after bytes are dropped, and counts those, and a deframer's gaps, as lost.
class AFEC_API ber_sink : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<ber_sink>;

    //! Publishes on the port `statistics` after every `interval_bytes`.
    static sptr make(std::uint64_t seed = 0, std::uint64_t interval_bytes = 100'000);

    virtual ber_statistics statistics() const = 0;
};

} // namespace gr::afec
