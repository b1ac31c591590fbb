// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>
#include <gnuradio/afec/statistics.h>
#include <gnuradio/block.h>

namespace gr::afec {

//! A BER sink for any data: it takes the sent stream on input 0 and the received one on
//! input 1. It finds their delay and inversion, and finds them again after a slip.
class AFEC_API ber_comparator : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<ber_comparator>;

    //! \param packed whether an item is eight bits, highest first, or else its lowest bit
    //! \param interval_bytes how much of the received stream is compared between messages
    //! on `statistics`
    //! \param window_bytes how far the sent stream may be ahead of the received
    static sptr make(bool packed = true,
                     std::uint64_t interval_bytes = 100'000,
                     std::int64_t window_bytes = 1 << 20);

    virtual comparison_statistics statistics() const = 0;
};

} // namespace gr::afec
