// SPDX-License-Identifier: GPL-3.0-or-later
// Prints how many frames a paced clock allows after each step of the radio's time.
#include "link/frame_clock.h"

#include <cstdio>
#include <cstdlib>

int main(int argc, char** argv)
{
    using namespace gr::afec;
    double radio_s = 100;
    symbol_count now = 0;
    paced_clock clock(
        link_time(8000), 0.125, 0.1875, [&] { return radio_s; }, [] { return false; });
    for (int i = 1; i < argc; ++i) {
        radio_s += std::atof(argv[i]);
        int frames = 0;
        for (; clock.pause_s(now) == 0; now += 1000)
            ++frames;
        std::printf("%d\n", frames);
    }
}
