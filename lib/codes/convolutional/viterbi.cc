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
constexpr float headroom = 3;

//! Survivors merge within about 2.5 (K - 1) / (1 - rate) steps. We allow this instead.
constexpr double depth_factor = 6;

std::size_t round_up(std::size_t value, std::size_t unit)
{
    return (value + unit - 1) / unit * unit;
}

} // namespace

viterbi::viterbi(const definition& code)
    : d_code(code),
      d_trellis(code),
      d_block_steps(
          round_up(least_block_steps, std::lcm(code.memory, 8 * code.period()))),
      d_block_llrs(code.coded_bits(d_block_steps)),
      d_depth(round_up(std::lround(depth_factor * code.memory / (1 - code.rate())),
                       std::lcm(code.memory, 8))),
      d_ring_steps(round_up(3 * d_depth, d_block_steps) + d_block_steps),
      d_values(d_block_llrs + 1)
{
    std::uint16_t next = 0;
    for (std::size_t step = 0; step < d_block_steps; ++step) {
        const unsigned sent = code.sent[step % code.period()];
        for (int i = 0; i < code.outputs(); ++i)
            d_places.push_back(sent >> i & 1 ? next++ : d_block_llrs);
    }
    d_ring = hwy::AllocateAligned<std::int16_t>(d_ring_steps / code.memory *
                                                groups_per_cycle(code.memory) *
                                                row_length(code.memory));
    if (!d_ring)
        throw std::bad_alloc();
}

std::size_t viterbi::push(const float* llr, std::uint8_t* message)
{
    extend(llr, d_block_steps);
    if (d_undecided + d_block_steps <= d_ring_steps)
        return 0;
    const std::int16_t* const row = row_before(d_next_step);
    const std::size_t n = (d_undecided - d_depth) / 8;
    trace_back(std::max_element(row, row + d_code.states()) - row, n, message);
    d_undecided = d_depth;
    return n;
}

std::size_t viterbi::finish(const float* llr, std::size_t steps, std::uint8_t* message)
{
    if (steps > 0)
        extend(llr, steps);
    const std::size_t n = (d_undecided - d_code.memory) / 8;
    trace_back(0, n, message);
    d_next_step = d_undecided = 0;
    d_gain = 1;
    return n;
}

std::int16_t* viterbi::rows_at(std::size_t step) const
{
    const int memory = d_code.memory;
    return d_ring.get() + step / memory * groups_per_cycle(memory) * row_length(memory);
}

std::int16_t* viterbi::row_before(std::size_t step) const
{
    return rows_at(step ? step : d_ring_steps) - row_length(d_code.memory);
}

void viterbi::extend(const float* llr, std::size_t steps)
{
    const std::size_t count = d_code.coded_bits(steps);
    // The last few LLRs of a message say too little about their size to overrule a block.
    if (d_undecided == 0 || steps >= least_block_steps / 8) {
        if (const float size = typical_size(llr, count); size > 0)
            d_gain = std::min(d_trellis.soft_limit / headroom / size, FLT_MAX);
    }
    quantise(llr,
             count,
             d_gain,
             d_trellis.soft_limit,
             tag_bits(d_code.memory),
             d_values.data());

    std::size_t done = 0;
    if (d_undecided == 0) {
        done = d_code.memory;
        leave_state_zero(row_before(done));
    }
    add_compare_select(d_trellis,
                       d_values.data(),
                       &d_places[done * d_code.outputs()],
                       steps - done,
                       row_before(d_next_step + done),
                       rows_at(d_next_step + done));
    d_undecided += steps;
    d_next_step = (d_next_step + round_up(steps, d_code.memory)) % d_ring_steps;
}

// The first cycle has one path to each state, so it has nothing to compare.
void viterbi::leave_state_zero(std::int16_t* row) const
{
    row[0] = 0;
    for (int step = 0; step < d_code.memory; ++step) {
        std::int16_t gains[1 << max_outputs];
        gains[0] = 0;
        for (int i = 0; i < d_code.outputs(); ++i) {
            const int value = d_values[d_places[step * d_code.outputs() + i]] >> 16;
            for (int pattern = 0; pattern < 1 << i; ++pattern)
                gains[pattern + (1 << i)] = gains[pattern] + value;
        }
        for (int state = (2 << step) - 1; state >= 0; --state)
            row[state] = row[state / 2] + gains[d_trellis.first_patterns[state]];
    }
    for (std::size_t i = d_code.states(); i < row_length(d_code.memory); ++i)
        row[i] = row[i - d_code.states()];
}

// Follows the survivor at `position` back through the undecided steps, and writes the
// first `n` bytes of them. After each cycle its position is that cycle's message bits.
void viterbi::trace_back(unsigned position, std::size_t n, std::uint8_t* message) const
{
    const int memory = d_code.memory;
    const int groups = groups_per_cycle(memory);
    const unsigned tag_mask = (1u << tag_bits(memory)) - 1;
    const std::size_t length = row_length(memory);
    const std::int16_t* const ring_start = d_ring.get();
    const std::int16_t* const ring_end = rows_at(d_ring_steps);
    const std::int16_t* row = rows_at(d_next_step);
    const auto back_one_cycle = [&] {
        if (row == ring_start)
            row = ring_end;
        for (int group = groups - 1; group >= 0; --group) {
            const int shift = tag_shift(memory, group);
            row -= length;
            position = (position & ~(tag_mask << shift)) | (row[position] & tag_mask)
                                                               << shift;
        }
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
