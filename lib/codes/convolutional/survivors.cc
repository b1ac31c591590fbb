// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/survivors.h"

#include <cstring>
#include <type_traits>

namespace gr::afec::convolutional {
namespace {

//! pack() takes this many cycles at a time, which with a part of a byte fit in 64 bits.
constexpr std::size_t packed_cycles = 4;

} // namespace

survivors::survivors(const trellis& branches, std::size_t most_steps)
    : d_memory(branches.code.memory),
      d_rows(make_aligned<std::int16_t>(most_steps / d_memory * row_length(d_memory))),
      d_path(most_steps / d_memory + packed_cycles)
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
        follow(last, [only = d_groups[0]](const auto* row, unsigned at) {
            return row[only.slot_of(at % slot_finder::run)] & only.replaced;
        });
    } else {
        follow(last, [&](const auto* row, unsigned at) {
            for (const auto& [replaced, slot_of] : d_groups)
                at ^= (at ^ row[slot_of(at)]) & replaced;
            return at;
        });
    }
    // The commonest code is the fastest, and gains most from constant shifts.
    if (d_memory == 6)
        pack(std::integral_constant<int, 6>(), n, message);
    else
        pack(d_memory, n, message);
}

// Each look-up waits for the one before, so several walkers share the path. All but the
// last start from a guess. Survivors merge, so the true path soon runs into each trail.
template <class Back>
void survivors::follow(std::size_t last, Back back)
{
    constexpr std::size_t walkers = 8;
    const std::size_t length = row_length(d_memory), share = last / walkers;
    const std::int16_t* const rows = d_rows.get();
    std::uint16_t* const path = d_path.data();
    const auto before = [&](std::size_t cycle) {
        return back(rows + cycle * length, path[cycle]);
    };

    for (std::size_t cycle = last; cycle > walkers * share; --cycle)
        path[cycle - 1] = before(cycle);

    unsigned at[walkers] = {};
    at[walkers - 1] = path[walkers * share];
    for (std::size_t left = share; left > 0; --left) {
        for (std::size_t walker = 0; walker < walkers; ++walker) {
            const std::size_t cycle = walker * share + left;
            path[cycle - 1] = at[walker] = back(rows + cycle * length, at[walker]);
        }
    }

    for (std::size_t walker = walkers - 1; walker > 0; --walker) {
        for (std::size_t cycle = walker * share;
             cycle > 0 && path[cycle - 1] != before(cycle);
             --cycle)
            path[cycle - 1] = before(cycle);
    }
}

template <class Memory>
void survivors::pack(Memory memory, std::size_t n, std::uint8_t* message) const
{
    const std::uint16_t* path = d_path.data();
    std::uint64_t bits = 0;
    for (std::size_t bit = 0; bit < 8 * n; bit += packed_cycles * memory) {
        std::uint64_t next = 0;
        for (std::size_t i = 0; i < packed_cycles; ++i)
            next = next << memory | *path++;
        bits = bits << packed_cycles * memory | next;
        const std::uint64_t bytes =
            __builtin_bswap64(bits << (64 - packed_cycles * memory - bit % 8));
        if (bit / 8 + 8 <= n)
            std::memcpy(message + bit / 8, &bytes, 8);
        else
            std::memcpy(message + bit / 8, &bytes, n - bit / 8);
    }
}

void survivors::forget(std::size_t decided, std::size_t steps)
{
    std::copy(row_at(decided), row_at(steps), row_at(0));
}

} // namespace gr::afec::convolutional
