// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>

#include <bitset>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace gr::afec {

//! One end's part in the tags of docs/reference/frame-format.md, which authenticate the
//! frames of a two-way link and the datagrams of a return path. Strings hold bytes.
//!
//! Each end draws a random name, its offer, and shows it in its tags. A message that is
//! addressed to the offer must have been made since the offer was drawn, and it opens a
//! session between the two names. The offer is then drawn again, and within the session a
//! counter must rise. So nothing is believed twice, whichever end has restarted, and
//! neither a calendar nor stored state is needed. A tag covers both names in order, so a
//! message that is sent back to its maker fails too.
class AFEC_API authenticator
{
public:
    static constexpr std::size_t long_tag_bytes = 39;

    enum class verdict {
        forged,  //!< or damaged, or made with another key
        refused, //!< made with the key, but old, our own or a stranger's
        believed,
    };

    //! \param context keeps the tags of one use from passing for another's
    //! \param silence a stranger may be a recording, so it is answered only once the
    //!        session has been silent for this long, on the clock that verify() is given
    //! \param shortens leave out the names once both ends have the session
    authenticator(std::string key, std::string context, double silence, bool shortens);

    //! Chooses the form of the next tags, and returns their length.
    std::size_t prepare();

    std::string sign(std::string_view covered);

    //! One that `may_be_late` need only be among the last 4,096, and not yet believed.
    verdict verify(std::string_view tag,
                   std::string_view covered,
                   double now,
                   bool may_be_late = false);

private:
    struct session {
        std::string mine, theirs;
        std::uint64_t next = 0;          //!< one past the highest counter believed
        std::bitset<4096> believed = {}; //!< counted back from that
        double heard = 0;
        bool settled = false;
    };

    std::string mac(std::string_view fields, std::string_view covered) const;

    const std::string d_key, d_context;
    const double d_silence;
    const bool d_shortens;
    std::string d_offer, d_stranger;
    int d_answers_owed = 0;
    std::optional<session> d_session;
    std::uint64_t d_counter = 0;
    std::string d_next; //!< the next tags' kind and names
};

} // namespace gr::afec
