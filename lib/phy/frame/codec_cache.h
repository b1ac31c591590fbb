// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include <map>

namespace gr::afec {

//! Codecs by code string, each made when first needed and kept with its working memory.
class codec_cache
{
public:
    //! Valid until the next call.
    codec& operator[](const std::string& code)
    {
        constexpr std::size_t most_codecs = 128; // misread headers name ever more of them
        if (d_codecs.size() >= most_codecs && d_codecs.count(code) == 0)
            d_codecs.clear();
        auto& made = d_codecs[code];
        if (!made)
            made = codec::make(code);
        return *made;
    }

private:
    std::map<std::string, codec::sptr> d_codecs;
};

} // namespace gr::afec
