// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/distance.h"

#include <hwy/base.h>

#include <queue>

namespace gr::afec::convolutional {
namespace {

// A node of the state diagram is a state at one step of the puncture period, numbered
// step * states + state.
struct edge {
    unsigned to;
    int weight;
};

unsigned state_of(const definition& code, unsigned node) { return node % code.states(); }

edge follow(const definition& code, unsigned node, unsigned bit)
{
    const unsigned step = node / code.states();
    const unsigned next_step = (step + 1) % code.period();
    const unsigned shift_register = state_of(code, node) << 1 | bit;
    return { next_step * code.states() + state_of(code, shift_register),
             int(hwy::PopCount(code.pattern(shift_register) & code.sent[step])) };
}

} // namespace

// Dijkstra's search, from every edge that leaves state zero.
int free_distance(const definition& code)
{
    const auto heavier = [](edge a, edge b) { return a.weight > b.weight; };
    std::priority_queue<edge, std::vector<edge>, decltype(heavier)> paths(heavier);
    for (unsigned step = 0; step < code.period(); ++step)
        paths.push(follow(code, step * code.states(), 1));

    std::vector<bool> reached(code.period() * code.states());
    while (state_of(code, paths.top().to) != 0) {
        const edge path = paths.top();
        paths.pop();
        if (reached[path.to])
            continue;
        reached[path.to] = true;
        for (const unsigned bit : { 0, 1 }) {
            const edge next = follow(code, path.to, bit);
            paths.push({ next.to, path.weight + next.weight });
        }
    }
    return paths.top().weight;
}

// Looks for a cycle of weightless edges, other than the rest in state zero, by removing
// nodes that no such edge enters until none is left or only cycles are.
bool is_catastrophic(const definition& code)
{
    const auto for_weightless_edges = [&](unsigned node, auto visit) {
        for (unsigned bit = state_of(code, node) == 0; bit < 2; ++bit) {
            if (const edge next = follow(code, node, bit); next.weight == 0)
                visit(next.to);
        }
    };
    const unsigned nodes = code.period() * code.states();
    std::vector<std::uint8_t> entering(nodes);
    for (unsigned node = 0; node < nodes; ++node)
        for_weightless_edges(node, [&](unsigned to) { ++entering[to]; });

    std::vector<unsigned> removed;
    for (unsigned node = 0; node < nodes; ++node) {
        if (entering[node] == 0)
            removed.push_back(node);
    }
    for (std::size_t i = 0; i < removed.size(); ++i) {
        for_weightless_edges(removed[i], [&](unsigned to) {
            if (--entering[to] == 0)
                removed.push_back(to);
        });
    }
    return removed.size() < nodes;
}

} // namespace gr::afec::convolutional
