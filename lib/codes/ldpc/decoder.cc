// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/decoder.h"

#include <gnuradio/afec/api.h>

#include <algorithm>
#include <tuple>
#include <utility>

namespace gr::afec::ldpc {
namespace {

const correction_table fine_corrections = corrections_for(steps_per_llr);
const correction_table coarse_corrections = corrections_for(steps_per_llr / 2);

//! A mean size of the posteriors at which nearly all have saturated.
constexpr std::uint64_t saturated_size = 112;

//! A check with more inputs than this says next to nothing while they are still weak.
constexpr std::size_t light_degree = 12;

//! Watches the total size of the posteriors. On noise it stops growing within a few
//! iterations. Near the threshold it grows for longer and then may pause, so each gain
//! earns more patience.
class stall_detector
{
public:
    bool has_stalled(std::uint64_t size)
    {
        if (size > d_mark + d_mark / 32) {
            d_mark = size;
            d_patience += 2;
            d_idle = 0;
        }
        return ++d_idle > d_patience;
    }

private:
    std::uint64_t d_mark = 0;
    unsigned d_patience = 1, d_idle = 0;
};

//! Watches the number of failing checks, once the posteriors have stalled. A few are a
//! trapping set, which the decoder may yet escape. Many, that have long stopped falling,
//! are a fixed point.
class fixed_point_detector
{
public:
    bool is_stuck(std::size_t failing)
    {
        if (failing < d_mark - d_mark / 32) {
            d_mark = failing;
            d_idle = 0;
        }
        return ++d_idle > 12 && failing >= 128;
    }

private:
    std::size_t d_mark = SIZE_MAX;
    unsigned d_idle = 0;
};

} // namespace

AFEC_API thread_local decoder_work work_done;

void decoder::arrange(const graph& checks)
{
    d_edges = checks.circulants.size() * checks.lifting;
    d_bundled = checks.lifting == 1 ? in_bundles(checks) : bundled_graph{};
    d_graph = checks.lifting == 1 ? &d_bundled.rows : &checks;
    d_state.lifting = d_graph->lifting;
    d_state.own_columns = checks.lifting == 1 ? d_graph->message_columns : checks.columns;
    d_llrs.resize(d_graph->columns * d_graph->lifting + wrapped_vectors * widest_vector);
    plan_layers();
    share_out_memory();
}

void decoder::plan_layers()
{
    const graph& checks = *d_graph;
    d_degrees.assign(checks.columns, 0);
    for (const circulant& c : checks.circulants)
        ++d_degrees[c.column];

    d_state.layers.clear();
    for (std::size_t r = 0; r < checks.rows(); ++r) {
        layer next = { checks.row(r), nullptr };
        if (checks.missing_edge && checks.missing_edge->row == r)
            next.missing_edge = &*checks.missing_edge;
        const circulant last = next.inner.back();
        if (!d_bundled.bundles.empty()) {
            next.scattered = &d_bundled.bundles[r];
        } else if (d_degrees[last.column] == 1 && last.shift == 0 &&
                   last.column >= checks.message_columns) {
            next.leaf = &d_llrs[last.column * checks.lifting];
            --next.inner.degree;
            d_degrees[last.column] = 0;
        }
        d_state.layers.push_back(next);
    }

    // A check says most when it has few inputs, and nothing while two are erased. Taking
    // the most telling layers first saves a fifth of the iterations.
    const auto rank = [&](const layer& l) {
        const auto erased = std::count_if(l.inner.begin(), l.inner.end(), [&](auto c) {
            return c.column < checks.punctured_columns;
        });
        return std::tuple(erased > 1, l.inner.degree, l.inner.first);
    };
    std::sort(d_state.layers.begin(), d_state.layers.end(), [&](auto& a, auto& b) {
        return rank(a) < rank(b);
    });

    // Min-sum starts with the light layers alone, for longer the more of them there are.
    // On base graph 1 that saves another sixth of the work.
    std::size_t light = 0;
    d_circulants = 0;
    for (const layer& l : d_state.layers) {
        d_circulants += l.inner.degree;
        light += l.inner.degree <= light_degree ? l.inner.degree : 0;
    }
    d_light_iterations =
        light == d_circulants ? 0 : (5 * light + d_circulants / 2) / d_circulants;
}

void decoder::share_out_memory()
{
    const std::size_t z = d_graph->lifting;
    const std::size_t padded = (z + widest_vector - 1) / widest_vector * widest_vector;
    std::size_t max_degree = 0;
    for (const layer& l : d_state.layers)
        max_degree = std::max(max_degree, l.inner.degree);
    const auto has_posteriors = [&](std::size_t column) {
        return d_degrees[column] > 0 || column < d_graph->message_columns;
    };
    std::size_t columns = 0;
    for (std::size_t c = 0; c < d_graph->columns; ++c)
        columns += has_posteriors(c);
    d_posteriors = (columns - (d_graph->columns - d_state.own_columns)) * z;

    const std::size_t buffer_bytes = column_bytes(z);
    const std::size_t zero_bytes = max_degree * wrapped_vectors * widest_vector;
    d_memory.resize((columns + max_degree) * buffer_bytes + d_circulants * padded +
                    zero_bytes + widest_vector);
    std::int8_t* next = d_memory.data();
    next += -reinterpret_cast<std::uintptr_t>(next) % widest_vector;
    const auto take_buffer = [&] { return std::exchange(next, next + buffer_bytes); };
    d_state.columns.resize(d_graph->columns);
    for (std::size_t c = 0; c < d_graph->columns; ++c)
        d_state.columns[c].llrs = has_posteriors(c) ? take_buffer() : nullptr;
    d_state.edges.resize(max_degree);
    for (edge& e : d_state.edges)
        e.to = take_buffer();
    for (layer& l : d_state.layers)
        l.replies = std::exchange(next, next + l.inner.degree * padded);
    std::fill_n(next, zero_bytes, 0);
    d_state.zeros = next;
}

void decoder::start()
{
    const std::size_t z = d_graph->lifting;
    const std::int8_t* from = d_llrs.data();
    for (column& c : d_state.columns) {
        if (c.llrs) {
            std::copy_n(from, z, c.llrs);
            std::copy_n(from, std::min(z, wrapped_vectors * widest_vector), c.llrs + z);
            c.rotation = 0;
        }
        from += z;
    }
    for (layer& l : d_state.layers)
        l.has_replied = false;
    d_state.corrections = fine_corrections;
}

// Fine steps matter while the LLRs are small, and range matters at the end: a few bits
// may stay wrong only because max_reply is too weak to turn them. So when the posteriors
// have saturated and the checks still fail, everything is halved.
void decoder::double_the_range()
{
    for (auto* bytes : { &d_llrs, &d_memory }) {
        for (std::int8_t& llr : *bytes)
            llr /= 2;
    }
    d_state.corrections = coarse_corrections;
}

bool decoder::checks_hold()
{
    // The last layers have the largest degrees, and are the likeliest to fail.
    return std::none_of(
        d_state.layers.rbegin(), d_state.layers.rend(), [&](const layer& l) {
            return failing_checks(d_state, l, true) > 0;
        });
}

// Of the checks that have no leaf to overrule.
decoder::check_count decoder::count_checks()
{
    check_count count;
    for (const layer& l : d_state.layers) {
        if (!l.leaf) {
            count.all += l.scattered ? l.scattered->checks : d_state.lifting;
            count.failing += failing_checks(d_state, l, false);
        }
    }
    return count;
}

void decoder::run_iteration(check_rule rule, std::size_t max_degree)
{
    std::size_t edges = 0;
    for (layer& l : d_state.layers) {
        if (l.inner.degree <= max_degree) {
            update_layer(d_state, l, rule);
            edges += l.scattered ? l.scattered->places.size()
                                 : (l.inner.degree + bool(l.leaf)) * d_state.lifting;
        }
    }
    work_done.edge_updates += edges;
}

// Gives up after four iterations in which the posteriors grew by under 3%.
bool decoder::try_min_sum(unsigned iterations)
{
    start();
    std::uint64_t last_size = 0;
    for (unsigned done = 1, slow = 0; done <= iterations && slow < 4; ++done) {
        const bool is_light = done <= d_light_iterations;
        run_iteration(check_rule::min_sum, is_light ? light_degree : SIZE_MAX);
        if (checks_hold())
            return true;
        const std::uint64_t size =
            total_size(d_state, std::min<std::size_t>(d_state.lifting, 128)); // a sample
        slow += !is_light && size <= last_size + last_size / 32;
        last_size = size;
    }
    return false;
}

bool decoder::try_sum_product(const decoder_settings& settings, double hopeless_share)
{
    start();
    stall_detector progress;
    fixed_point_detector failures;
    bool is_coarse = false;
    std::uint64_t last_size = 0;
    for (unsigned done = 1;; ++done) {
        run_iteration(check_rule::sum_product, SIZE_MAX);
        if (done == settings.iterations)
            return checks_hold();
        if (settings.early_stop && checks_hold())
            return true;

        const std::uint64_t size = total_size(d_state, d_state.lifting);
        if (settings.early_stop && progress.has_stalled(size)) {
            const auto [all, failing] = count_checks();
            if (failing >= hopeless_share * all || failures.is_stuck(failing))
                return false;
        }
        const bool has_saturated =
            size > saturated_size * d_posteriors && size <= last_size + last_size / 64;
        if (has_saturated && !is_coarse) {
            double_the_range();
            is_coarse = true;
        }
        last_size = size;
    }
}

void decoder::finish()
{
    const std::size_t z = d_graph->lifting;
    for (std::size_t c = 0; c < d_graph->message_columns; ++c) {
        const auto [llrs, rotation] = d_state.columns[c];
        std::rotate_copy(llrs, llrs + z - rotation, llrs + z, &d_llrs[c * z]);
    }
}

// Sum-product starts afresh, so a failure of min-sum costs time but no sensitivity.
bool decoder::decode(const decoder_settings& settings, signal_margin margin)
{
    work_done.edges += d_edges;
    // Noise fails from a fifth to half of the checks.
    const double hopeless_share = margin == signal_margin::none ? 0.1 : 0.3;
    const bool found = (margin == signal_margin::ample && settings.early_stop &&
                        try_min_sum(settings.iterations)) ||
                       try_sum_product(settings, hopeless_share);
    finish();
    return found;
}

} // namespace gr::afec::ldpc
