// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Two ways to fill the decoder's vectors from a graph with Z = 1.

#include "codes/ldpc/layers.h"

namespace gr::afec::ldpc {

//! The same matrix with the largest Z that it allows, if that is worth having.
graph with_circulants(const graph& checks);

struct bundled_graph {
    //! Its message columns hold all the bits, in order. Row r covers only further
    //! columns, into which bundles[r] gathers them.
    graph rows;
    std::vector<bundle> bundles;
};

bundled_graph in_bundles(const graph& checks);

} // namespace gr::afec::ldpc
