// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc/layers.h"

namespace gr::afec::ldpc {

struct decoder_settings {
    unsigned iterations = 100; //!< at most
    bool early_stop = true;    //!< once the checks hold, or progress has stalled
};

//! Layered belief propagation on any graph. It keeps its memory between graphs.
class decoder
{
public:
    //! The graph must stay as it is until the next call.
    void arrange(const graph& checks);

    //! An LLR for each bit of the codeword, as layers.h describes them. Fill it before
    //! each decode(), which leaves the posteriors of the message columns in it.
    std::int8_t* llrs() { return d_llrs.data(); }

    //! Returns whether it found a codeword. It gives up sooner on LLRs that seemed too
    //! weak to decode before they were scaled up, since those are mostly noise.
    bool decode(const decoder_settings& settings, bool seemed_weak = false);

private:
    void plan_layers();
    void share_out_memory();
    void start();
    bool iterate(const decoder_settings& settings, double hopeless_share);
    bool checks_hold();
    double failing_share();
    void double_the_range();
    void finish();

    const graph* d_graph = nullptr;
    std::vector<std::size_t> d_degrees; //!< of each column, or 0 for a leaf
    std::size_t d_posteriors = 0;       //!< the bits that are not in leaves
    std::size_t d_reply_bytes = 0;
    std::vector<std::int8_t> d_llrs, d_memory;
    decoder_state d_state;
};

} // namespace gr::afec::ldpc
