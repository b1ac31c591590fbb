// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/trellis.h"

namespace gr::afec::convolutional {

trellis::trellis(const definition& code) : code(code)
{
    // Any state is K - 1 steps from any other, which bounds the spread of the metrics.
    // They also drift for two groups before it is taken off, and for the step under way.
    const int memory = code.memory;
    const int steps_apart = memory + 2 * tag_bits(memory) + 1;
    soft_limit = (INT16_MAX >> tag_bits(memory)) / (steps_apart * code.outputs());

    for (unsigned state = 0; state < code.states(); ++state)
        first_patterns.push_back(code.pattern(state) ^ code.inverted);

    for (int phase = 0; phase < memory; ++phase) {
        const auto pattern_at = [&](unsigned position) {
            return code.pattern(staying_register(memory, phase, position));
        };
        for (unsigned position = 0; position < row_length(memory); position += min_lanes)
            staying.push_back(pattern_at(position));
        for (int i = 0; i < code.outputs(); ++i) {
            for (unsigned lane = 0; lane < max_lanes; ++lane)
                lane_flips.push_back((pattern_at(lane) ^ code.inverted) >> i & 1 ? -1
                                                                                 : 0);
        }
    }
}

} // namespace gr::afec::convolutional
