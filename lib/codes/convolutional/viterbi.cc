// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/viterbi.h"

#include "codes/convolutional/soft_values.h"
#include "codes/packing.h"

#include <cfloat>
#include <cstring>
#include <numeric>

namespace gr::afec::convolutional {
namespace {

//! Long enough to judge the size of its LLRs, and short enough to follow a fade.
constexpr std::size_t least_span_steps = 512;

//! What an LLR of typical size becomes. Less would lose the small LLRs in rounding, and
//! more the large ones in saturation.
float typical_value(int limit) { return std::clamp(16.0f, limit / 4.0f, limit / 2.0f); }

//! The steps whose rows fit in a second-level cache, with room to spare.
std::size_t cached_steps(int memory) { return 88'000 / row_length(memory) * memory; }

} // namespace

viterbi::viterbi(const definition& code, std::size_t block_steps, double rate)
    : d_trellis(code),
      d_depth(round_up(
          std::max<std::size_t>(d_trellis.merge_steps, 4 * code.memory / (1 - rate)) * 3 /
              2,
          std::lcm(code.memory, 8))),
      d_span_steps(round_up(least_span_steps, std::lcm(code.memory, 8 * code.period()))),
      d_span_llrs(code.coded_bits(d_span_steps)),
      d_block_steps(round_up(
          std::max(2 * d_depth, std::min(block_steps, cached_steps(code.memory))),
          d_span_steps)),
      d_block_llrs(code.coded_bits(d_block_steps)),
      d_table(code, d_block_steps, 1 << d_trellis.group),
      d_metrics(make_aligned<std::int16_t>(row_length(code.memory))),
      d_survivors(d_trellis, d_depth + d_block_steps),
      d_encoder(code),
      d_encoded(max_output() * code.outputs() + encoder::max_tail_bytes),
      d_values(8 * d_encoded.size() + quantise_overrun)
{
}

std::size_t viterbi::push(const float* llr, std::uint8_t* message)
{
    extend(llr, d_block_steps);
    const std::size_t decided = d_undecided - d_depth;
    d_survivors.trace_back(best_position(), d_undecided, decided / 8, message);
    d_survivors.forget(decided, d_undecided);
    d_undecided = d_depth;
    count_corrections(8 * d_encoder.push(message, decided / 8, d_encoded.data()));
    return decided / 8;
}

std::size_t viterbi::finish(const float* llr, std::size_t steps, std::uint8_t* message)
{
    if (steps > 0)
        extend(llr, steps);
    const std::size_t bits = d_undecided - code().memory, n = bytes_for(bits);
    d_survivors.trace_back(0, d_undecided, n, message);
    clear_padding(message, bits);
    d_encoder.finish(&d_encoded[d_encoder.push(message, n, d_encoded.data())]);
    count_corrections(d_uncounted);
    d_undecided = 0;
    d_gain = 1;
    return n;
}

void viterbi::receive(const float* llr, std::size_t steps)
{
    for (std::size_t first = 0; first < steps;
         first += d_span_steps, llr += d_span_llrs) {
        const std::size_t span = std::min(d_span_steps, steps - first);
        const std::size_t count =
            span == d_span_steps ? d_span_llrs : code().coded_bits(span);
        // The last few LLRs of a message say too little to overrule a span.
        if (d_undecided + first == 0 || span >= least_span_steps / 8) {
            if (const float size = typical_size(llr, count); size > 0)
                d_gain = std::min(typical_value(d_trellis.soft_limit) / size, FLT_MAX);
        }
        quantise(llr, count, d_gain, d_trellis.soft_limit, &d_values[d_uncounted]);
        d_uncounted += count;
    }
}

void viterbi::extend(const float* llr, std::size_t steps)
{
    const std::int8_t* const values = &d_values[d_uncounted];
    const std::size_t before = d_uncounted;
    receive(llr, steps);
    const float* const next = llr + (d_uncounted - before);
    d_table.fill(values, steps);
    const std::size_t done = d_undecided == 0 ? code().memory : 0;
    if (done > 0)
        leave_state_zero();
    const segment block{
        d_table.at(0), d_metrics.get(), d_survivors.row_at(d_undecided), next
    };
    add_compare_select(d_trellis, block.after(d_trellis, done), steps - done);
    d_undecided += steps;
}

// The first cycle has one path to each state, so it has nothing to compare.
void viterbi::leave_state_zero()
{
    std::int16_t* const row = d_metrics.get();
    const std::uint8_t* const patterns = d_trellis.first_patterns.data();
    const int pairs = pairs_of(code().outputs());
    row[0] = 0;
    for (int step = 0; step < code().memory; ++step) {
        for (int pair = 0; pair < pairs; ++pair) {
            const pair_metrics branch_metrics = d_table.at(step)[pair];
            // The first pair takes the step, and the others add to it.
            const int shift = pair == 0;
            for (int state = (2 << step) - 1; state >= 0; --state)
                row[state] = row[state >> shift] +
                             branch_metrics.by_bits[patterns[state] >> 2 * pair & 3];
        }
    }
    for (std::size_t i = code().states(); i < row_length(code().memory); ++i)
        row[i] = row[i - code().states()];
    d_trellis.slot_of.arrange(row, row_length(code().memory));
}

unsigned viterbi::best_position() const
{
    const std::int16_t* const row = d_metrics.get();
    const std::int16_t* const end =
        row + std::max<std::size_t>(code().states(), 2 * d_trellis.lanes);
    // Two passes, of which the first vectorises, beat std::max_element.
    const auto larger = [](std::int16_t a, std::int16_t b) { return std::max(a, b); };
    const std::int16_t best = std::accumulate(row, end, row[0], larger);
    unsigned position = 0;
    while (row[d_trellis.slot_of(position)] != best)
        ++position;
    return position;
}

void viterbi::count_corrections(std::size_t bits)
{
    d_corrected += contradicted(d_values.data(), +1, bits, d_encoded.data());
    d_uncounted -= bits;
    std::memmove(d_values.data(), &d_values[bits], d_uncounted);
}

} // namespace gr::afec::convolutional
