// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc/unstructured.h"

namespace gr::afec::ldpc {

struct decoder_settings {
    unsigned iterations = 100; //!< at most
    bool early_stop = true;    //!< once the checks hold, or progress has stalled
};

//! How far a block's LLRs seemed to lie above the code's threshold, before any scaling.
enum class signal_margin {
    none,  //!< mostly noise, so the decoder gives up sooner
    small, //!< only sum-product is likely to succeed
    ample  //!< min-sum is worth trying first
};

//! What this thread's decoders have done, for the benchmark. An edge is a one in the
//! parity-check matrix, and an iteration updates each once.
struct decoder_work {
    std::uint64_t edges = 0, edge_updates = 0;
};
extern thread_local decoder_work work_done;

//! Layered belief propagation on any graph. It keeps its memory between graphs.
class decoder
{
public:
    //! The graph must stay as it is until the next call.
    void arrange(const graph& checks);

    //! An LLR for each bit of the codeword, as layers.h describes them. Fill it before
    //! each decode(), which leaves the posteriors of the message columns in it.
    std::int8_t* llrs() { return d_llrs.data(); }

    //! Returns whether it found a codeword.
    bool decode(const decoder_settings& settings, signal_margin margin);

private:
    struct check_count {
        std::size_t all = 0, failing = 0;
    };

    void plan_layers();
    void share_out_memory();
    void start();
    void run_iteration(check_rule rule, std::size_t max_degree);
    bool try_min_sum(unsigned iterations);
    bool try_sum_product(const decoder_settings& settings, double hopeless_share);
    bool checks_hold();
    check_count count_checks();
    void double_the_range();
    void finish();

    const graph* d_graph = nullptr;
    bundled_graph d_bundled; //!< stands in for a graph with Z = 1
    std::size_t d_edges = 0;
    std::vector<std::size_t> d_degrees; //!< of each column, or 0 for a leaf
    std::size_t d_posteriors = 0;       //!< the bits that are not in leaves
    std::size_t d_circulants = 0;       //!< that are not leaves
    unsigned d_light_iterations = 0;
    std::vector<std::int8_t> d_llrs, d_memory;
    decoder_state d_state;
};

} // namespace gr::afec::ldpc
