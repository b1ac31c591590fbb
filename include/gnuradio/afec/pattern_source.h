// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>
#include <gnuradio/sync_block.h>

namespace gr::afec {

//! The test pattern that ber_sink and link_sink check: random-looking bytes that depend
//! only on the seed and their offset.
class AFEC_API pattern_source : virtual public gr::sync_block
{
public:
    using sptr = std::shared_ptr<pattern_source>;

    //! Ends after `length` bytes, or never if that is 0.
    static sptr make(std::uint64_t seed = 0, std::uint64_t length = 0);
};

} // namespace gr::afec
