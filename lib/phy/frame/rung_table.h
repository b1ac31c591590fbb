// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "phy/frame/body.h"
#include "phy/frame/layout.h"

#include <map>
#include <string>
#include <vector>

namespace gr::afec {

//! A modulation and a code, sized to one frame length.
struct rung {
    std::string name; //!< canonical, such as "qpsk:g2412"
    const afec::modulation* modulation;
    std::string code;
    frame_header header;
    //! The CRC-32 of the code's wire name, which tells apart two that share a header.
    std::uint32_t code_hash;
    std::size_t body_bytes;
    std::size_t coded_bytes;
    //! Whether any further bits help as much as any others, until a word has gathered a
    //! little more information than it holds. Other codes need whole repeats.
    bool incremental;

    std::size_t capacity() const noexcept { return body_bytes - body_overhead(header); }
};

//! The rung of this name, and a description of its code.
//! \throws std::invalid_argument if there is no such rung, or a frame cannot hold it
std::pair<rung, code_info> make_rung(const frame_layout& layout, const std::string& name);

//! Finds rungs by name for a sender and by header for a receiver, making each once.
//! References stay valid as long as the table.
class rung_table
{
public:
    //! `codes` are those that a header alone cannot name: a user's own, or a registered
    //! one with decoder options.
    rung_table(const frame_layout& layout, const std::vector<std::string>& codes = {});

    //! \throws std::invalid_argument as make_rung() does, and past 1,024 names, which
    //! bounds a sender's memory
    const rung& named(const std::string& name);

    //! The rungs that a header may mean: none if it is unknown, and several only where
    //! the hashes of users' codes collide.
    const std::vector<rung>& meant_by(frame_header header);

private:
    frame_layout d_layout;
    std::vector<code_info> d_codes;
    std::map<std::string, rung> d_by_name;
    std::map<std::uint16_t, std::vector<rung>> d_by_header;
};

} // namespace gr::afec
