// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/simd.h"
#include "codes/turbo/layout.h"

namespace gr::afec::turbo {

//! One row of path metrics for each state.
using metric_rows = row_array<state_count>;

//! Where a constituent decoder's last pass left the metrics, `run_in` steps short of the
//! edge of each window. They start as zeros.
struct window_memory {
    metric_rows forward, backward;
};

//! The planes of a pass, each in the order of that pass's encoder.
struct pass_planes {
    plane prior;     //!< in: the channel's LLR plus the other decoder's opinion
    plane posterior; //!< out: all that is known of each bit
    plane onward;    //!< out: the other decoder's prior
    row_array<(state_count - 1) * max_rows> backward; //!< working memory
    //! LLRs that a stream will bring next, for the passes to fetch into the cache.
    const float *upcoming, *upcoming_end;
};

//! One max-log-MAP pass over one encoder's trellis. It hands on `trust` / 32768 of its
//! extrinsic LLRs, and returns the size of the smallest posterior LLR.
extern const kernel<int(const layout& block,
                        unsigned encoder,
                        const codeword& llrs,
                        std::int16_t trust,
                        window_memory& memory,
                        pass_planes& planes)>
    bcjr;

} // namespace gr::afec::turbo
