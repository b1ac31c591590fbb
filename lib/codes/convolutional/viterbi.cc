// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/viterbi.h"

#include "codes/convolutional/soft_values.h"

#include <cfloat>
#include <cmath>
#include <new>
#include <numeric>

namespace gr::afec::convolutional {
namespace {

//! Long enough to judge the size of its LLRs, and short enough to follow a fade.
constexpr std::size_t least_block_steps = 384;

//! LLRs saturate at this multiple of their typical size.
constexpr float headroom = 4;

//! Survivors merge within about 2.5 (K - 1) / (1 - rate) steps, later in heavy noise.
double merging_steps(const definition& code)
{
    return 6 * code.memory / (1 - std::max(code.rate(), 0.5));
}

std::size_t round_up(std::size_t value, std::size_t unit)
{
    return (value + unit - 1) / unit * unit;
}

auto make_rows(std::size_t count, const definition& code)
{
    auto rows = hwy::AllocateAligned<std::int16_t>(count * row_length(code.memory));
    if (!rows)
        throw std::bad_alloc();
    return rows;
}

} // namespace

viterbi::viterbi(const definition& code)
    : d_trellis(code),
      d_block_steps(
          round_up(least_block_steps, std::lcm(code.memory, 8 * code.period()))),
      d_block_llrs(code.coded_bits(d_block_steps)),
      d_depth(round_up(std::lround(merging_steps(code)), std::lcm(code.memory, 8))),
      d_ring_steps(round_up(3 * d_depth, d_block_steps) + d_block_steps),
      d_values(d_block_llrs + 1),
      d_metrics(make_rows(1, code)),
      d_ring(make_rows(d_ring_steps / code.memory, code))
{
    std::uint16_t next = 0;
    for (std::size_t step = 0; step < d_block_steps; ++step) {
        const unsigned sent = code.sent[step % code.period()];
        for (int i = 0; i < code.outputs(); ++i)
            d_places.push_back(sent >> i & 1 ? next++ : d_block_llrs);
    }
}

std::size_t viterbi::push(const float* llr, std::uint8_t* message)
{
    extend(llr, d_block_steps);
    if (d_undecided + d_block_steps <= d_ring_steps)
        return 0;
    const std::size_t n = (d_undecided - d_depth) / 8;
    trace_back(best_position(), n, message);
    d_undecided = d_depth;
    return n;
}

std::size_t viterbi::finish(const float* llr, std::size_t steps, std::uint8_t* message)
{
    if (steps > 0)
        extend(llr, steps);
    const std::size_t n = (d_undecided - code().memory) / 8;
    trace_back(0, n, message);
    d_next_step = d_undecided = 0;
    d_gain = 1;
    return n;
}

std::int16_t* viterbi::row_at(std::size_t step) const
{
    return d_ring.get() + step / code().memory * row_length(code().memory);
}

void viterbi::extend(const float* llr, std::size_t steps)
{
    const std::size_t count = code().coded_bits(steps);
    // The last few LLRs of a message say too little about their size to overrule a block.
    if (d_undecided == 0 || steps >= least_block_steps / 8) {
        if (const float size = typical_size(llr, count); size > 0)
            d_gain = std::min(d_trellis.soft_limit / headroom / size, FLT_MAX);
    }
    quantise(llr,
             count,
             d_gain,
             d_trellis.soft_limit,
             tag_bits(code().memory),
             d_values.data());

    // The next block's LLRs, if they follow these, can arrive while the trellis runs.
    for (std::size_t i = count; i < 2 * count; i += 64 / sizeof(float))
        __builtin_prefetch(llr + i);

    std::size_t done = 0;
    if (d_undecided == 0) {
        done = code().memory;
        leave_state_zero();
    }
    add_compare_select(
        d_trellis,
        { d_values.data(), &d_places[done * code().outputs()], steps - done },
        d_metrics.get(),
        row_at(d_next_step + done));
    d_undecided += steps;
    d_next_step = (d_next_step + round_up(steps, code().memory)) % d_ring_steps;
}

// The first cycle has one path to each state, so it has nothing to compare.
void viterbi::leave_state_zero()
{
    std::int16_t* const row = d_metrics.get();
    row[0] = 0;
    for (int step = 0; step < code().memory; ++step) {
        std::int16_t gains[1 << max_outputs];
        gains[0] = 0;
        for (int i = 0; i < code().outputs(); ++i) {
            const int value = d_values[d_places[step * code().outputs() + i]] >> 16;
            for (int pattern = 0; pattern < 1 << i; ++pattern)
                gains[pattern + (1 << i)] = gains[pattern] + value;
        }
        for (int state = (2 << step) - 1; state >= 0; --state)
            row[state] = row[state / 2] + gains[d_trellis.first_patterns[state]];
    }
    for (std::size_t i = code().states(); i < row_length(code().memory); ++i)
        row[i] = row[i - code().states()];
}

unsigned viterbi::best_position() const
{
    const std::int16_t* const row = d_metrics.get();
    const std::int16_t* const end = row + code().states();
    // Two passes, of which the first vectorises, beat std::max_element.
    const auto larger = [](std::int16_t a, std::int16_t b) { return std::max(a, b); };
    return std::find(row, end, std::accumulate(row, end, row[0], larger)) - row;
}

// Follows the survivor at `position` back through the undecided steps, and writes the
// first `n` bytes of them. After each cycle its position is that cycle's message bits.
void viterbi::trace_back(unsigned position, std::size_t n, std::uint8_t* message) const
{
    const int memory = code().memory;
    const std::size_t length = row_length(memory);
    const std::int16_t* const ring_start = d_ring.get();
    const std::int16_t* const ring_end = row_at(d_ring_steps);
    const std::int16_t* row = row_at(d_next_step);

    unsigned groups[max_memory];
    int group_count = 0;
    for (int phase = 0; phase < memory; phase += tag_bits(memory))
        groups[group_count++] = replaced_bits(memory, phase);
    const auto back_one_cycle = [&] {
        row = (row == ring_start ? ring_end : row) - length;
        const auto* const tags = reinterpret_cast<const std::uint16_t*>(row);
        if (rows_hold_states(memory)) {
            position = tags[position];
            return;
        }
        for (int group = group_count - 1; group >= 0; --group)
            position = (position & ~groups[group]) | (tags[position] & groups[group]);
    };

    const std::size_t wanted = round_up(8 * n, memory);
    for (std::size_t step = round_up(d_undecided, memory); step > wanted; step -= memory)
        back_one_cycle();

    int held = memory - (wanted - 8 * n);
    unsigned bits = position >> (memory - held);
    while (true) {
        for (; held >= 8; held -= 8, bits >>= 8)
            message[--n] = bits;
        if (n == 0)
            return;
        back_one_cycle();
        bits |= position << held;
        held += memory;
    }
}

} // namespace gr::afec::convolutional
