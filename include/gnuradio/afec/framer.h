// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/link_settings.h>
#include <gnuradio/block.h>

namespace gr::afec {

//! Cuts bytes or PDUs into frames of constant length, each on the rung of the moment.
//! docs/reference/link-blocks.md describes its ports, tags and messages.
class AFEC_API framer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<framer>;

    static sptr make(const framer_settings& settings);

    //! Sets the rung for the next frame on, and the one to return to.
    virtual void set_rung(const std::string& rung) = 0;

    //! The rung in force.
    virtual std::string rung() const = 0;

    virtual framer_counts counts() const = 0;
};

} // namespace gr::afec
