// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/trellis.h"

#include <cmath>

namespace gr::afec::convolutional {

namespace {

//! The most bits that any `steps` steps in a row send.
int most_bits(const definition& code, int steps)
{
    std::uint64_t most = 0;
    for (std::size_t first = 0; first < code.period(); ++first)
        most = std::max(most, code.coded_bits(first + steps) - code.coded_bits(first));
    return most;
}

//! The most bits by which the shortest ways from one state to any two others differ.
int widest_spread(const definition& code, const std::vector<std::uint8_t>& patterns)
{
    int widest = 0;
    std::vector<int> weights(code.states());
    for (std::size_t first = 0; first < code.period(); ++first) {
        for (int step = 0; step < code.memory; ++step) {
            const unsigned sent = code.sent[(first + step) % code.period()];
            for (int state = (2 << step) - 1; state > 0; --state) {
                const unsigned differing = (patterns[state] ^ code.inverted) & sent;
                weights[state] = weights[state / 2] + __builtin_popcount(differing);
                widest = std::max(widest, weights[state]);
            }
        }
    }
    return widest;
}

} // namespace

trellis::trellis(const definition& code)
    : code(code),
      lanes(metric_lanes()),
      slot_of(order(-1)),
      group(group_steps(code.memory, code.outputs())),
      merge_steps(std::lround(4 * code.memory / (1 - std::max(code.rate(), 0.5)))),
      cycle_llrs(most_bits(code, code.memory))
{
    for (unsigned state = 0; state < code.states(); ++state)
        first_patterns.push_back(code.pattern(state) ^ code.inverted);

    // How far, in halves of the largest soft value, a metric can get from the value at
    // which position 0 was last seen. No state lags the best by more than the spread.
    // Until the next normalisation, each soft value moves the best by up to half its
    // size, but never down if the two branches from a state are opposites.
    const int spread = 2 * widest_spread(code, first_patterns);
    const int drift = most_bits(code, group + normalising_step);
    const bool are_opposites = code.pattern(1) + 1 == 1u << code.outputs();
    const int above = spread + drift,
              below = spread + (are_opposites ? code.outputs() : drift);
    soft_limit = std::min(2 * ((UINT16_MAX >> group) - 4) / (above + below), INT8_MAX);
    normal_metric = (below - above) * soft_limit / 4 * (1 << group);

    for (int phase = 0; phase < code.memory; ++phase) {
        const auto pattern_at = [&](unsigned slot) {
            const unsigned position = order(phase).position_in(slot);
            return code.pattern(straight_register(code.memory, phase, position));
        };
        for (unsigned slot = 0; slot < row_length(code.memory); slot += lanes)
            straight.push_back(pattern_at(slot));
        for (int pair = 0; pair < pairs_of(code.outputs()); ++pair) {
            for (const unsigned first_lane : { 0, 1 }) {
                for (unsigned lane = 0; lane < lanes; ++lane) {
                    const unsigned bits =
                        (pattern_at(lane) ^ code.inverted) >> 2 * pair & 3;
                    lane_shuffles.push_back(0x100 + 0x202 * (bits ^ first_lane));
                }
            }
        }
    }
}

} // namespace gr::afec::convolutional
