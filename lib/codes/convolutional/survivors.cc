// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/survivors.h"

#include "codes/convolutional/pack_path.h"

namespace gr::afec::convolutional {

survivors::survivors(const trellis& branches, std::size_t most_steps)
    : d_memory(branches.code.memory),
      d_rows(make_aligned<std::int16_t>(most_steps / d_memory * row_length(d_memory))),
      d_path(most_steps / d_memory + 2 * pack_path_overread) // a last byte may be partial
{
    for (int phase = 0; phase < d_memory; phase += branches.group) {
        const int last = std::min(phase + branches.group, d_memory) - 1;
        d_groups.insert(d_groups.begin(),
                        { replaced_bits(d_memory, branches.group, phase),
                          slot_finder(branches.order(last)) });
    }
}

void survivors::trace_back(unsigned position,
                           std::size_t steps,
                           std::size_t n,
                           std::uint8_t* message)
{
    const std::size_t last = (steps - 1) / d_memory;
    d_path[last] = position;
    if (d_groups.size() == 1) {
        const auto back = [](const std::int16_t* row, const group& only, unsigned at) {
            return row[only.slot_of(at % slot_finder::run)] & only.replaced;
        };
        follow(last, std::array{ d_groups[0] }, back);
    } else {
        const auto back = [](const std::int16_t* row, const group& steps, unsigned at) {
            return at ^ ((at ^ row[steps.slot_of(at)]) & steps.replaced);
        };
        follow(last, d_groups, back);
    }
    pack_path(d_path.data(), d_memory, n, message);
}

// For each cycle and each of its groups, from the last:
//
//     position = (position & ~replaced) | (row[slot_of(position)] & replaced)
//
// Each look-up waits for the one before, so several tracebacks share the path. All but
// the last start from a guess. Survivors merge, so the true path soon runs into each of
// them.
template <class Groups, class Back>
void survivors::follow(std::size_t last, const Groups& groups, Back back)
{
    constexpr std::size_t traces = 8;
    const std::size_t length = row_length(d_memory), share = last / traces;
    const std::int16_t* const rows = d_rows.get();
    std::uint16_t* const path = d_path.data();
    const auto before = [&](std::size_t cycle) {
        unsigned at = path[cycle];
        for (const group& steps : groups)
            at = back(rows + cycle * length, steps, at);
        return at;
    };

    for (std::size_t cycle = last; cycle > traces * share; --cycle)
        path[cycle - 1] = before(cycle);

    unsigned at[traces] = {};
    at[traces - 1] = path[traces * share];
    for (std::size_t left = share; left > 0; --left) {
        for (const group& steps : groups) {
            for (std::size_t trace = 0; trace < traces; ++trace)
                at[trace] =
                    back(rows + (trace * share + left) * length, steps, at[trace]);
        }
        for (std::size_t trace = 0; trace < traces; ++trace)
            path[trace * share + left - 1] = at[trace];
    }

    for (std::size_t trace = traces - 1; trace > 0; --trace) {
        for (std::size_t cycle = trace * share;
             cycle > 0 && path[cycle - 1] != before(cycle);
             --cycle)
            path[cycle - 1] = before(cycle);
    }
}

void survivors::forget(std::size_t decided, std::size_t steps)
{
    std::copy(row_at(decided), row_at(steps), row_at(0));
}

} // namespace gr::afec::convolutional
