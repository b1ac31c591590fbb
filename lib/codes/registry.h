// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "codes/code_options.h"

#include <functional>
#include <string>
#include <vector>

namespace gr::afec {

//! One name that a code string may use.
struct code_entry {
    std::string name;
    std::function<codec::sptr(code_options&)> make;
    //! liquid-dsp's name for the code, in lower case and without "liquid_fec_".
    std::string liquid_name = {};
    //! A name such as "conv" means nothing without options, so codes() leaves it out.
    bool needs_options = false;
    std::string family = {}; //!< the registry fills it in
};

// Each family lists its names in its own directory's catalogue.cc.
std::vector<code_entry> block_codes();
std::vector<code_entry> cyclic_codes();
std::vector<code_entry> convolutional_codes();
std::vector<code_entry> reed_solomon_codes();
std::vector<code_entry> turbo_codes();
std::vector<code_entry> ldpc_codes();

//! Whether `asked`, in lower case, is a code's own name, a common one for it, or
//! liquid-dsp's long one.
bool answers_to(const std::string& asked,
                const std::string& name,
                const std::string& liquid_name);

//! Makes the codec for one stage of a code string, the text between two plus signs.
codec::sptr make_stage(std::string_view stage);

} // namespace gr::afec
