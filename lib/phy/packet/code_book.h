// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include <map>

namespace gr::afec {

//! The codes that a packet's header can name: a ladder's, and all with a fixed number.
class code_book
{
public:
    //! Takes code strings between commas, and ignores a threshold after "@".
    //! \throws std::invalid_argument for a bad code, or two that differ only in decoding
    explicit code_book(const std::string& ladder);

    static unsigned id_of(const codec& code);

    const std::multimap<unsigned, codec::sptr>& ladder() const noexcept
    {
        return d_ladder;
    }

    //! The ladder's code of the lowest rate.
    const codec::sptr& strongest() const;

    //! None if the number is unknown, and several only where hashes collide.
    const std::vector<codec::sptr>& numbered(unsigned id);

    //! \throws std::invalid_argument if a decoder with this ladder would not know it
    codec::sptr named(const std::string& code);

private:
    std::multimap<unsigned, codec::sptr> d_ladder;
    std::map<unsigned, std::vector<codec::sptr>> d_listed, d_others;
};

} // namespace gr::afec
