// SPDX-License-Identifier: GPL-3.0-or-later

// Prints what the floating-point kernels of the channel and the modem make of seeded
// input, as lines of "kernel value". Two processors must agree on them up to rounding.

#include "channel/kernels.h"
#include "phy/modulation/symbol_kernels.h"
#include "phy/waveform/filter_kernels.h"
#include "phy/waveform/search_kernels.h"
#include "phy/waveform/shaping_kernels.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <random>
#include <vector>

namespace {

using namespace gr::afec;

constexpr std::size_t n = 128;
constexpr std::size_t room = 16384;

//! Values between -1 and 1, to be used as floats or as samples.
struct buffer {
    explicit buffer(unsigned seed) : values(room)
    {
        std::mt19937 random(seed);
        for (std::size_t i = 0; i < 2 * room; ++i)
            floats()[i] = float(int(random() % 2048) - 1024) / 1024;
    }
    sample* samples() { return values.data(); }
    float* floats() { return reinterpret_cast<float*>(values.data()); }

    std::vector<sample> values;
};

void print(const char* kernel, double value) { std::printf("%s %.7g\n", kernel, value); }

void print(const char* kernel, buffer& out)
{
    for (std::size_t i = 0; i < n; ++i)
        print(kernel, out.floats()[i]);
}

void print_channel()
{
    using namespace channel;
    buffer a(1), b(2), out(3);
    fill_normal(draws(1, purpose::noise), n, out.floats());
    print("fill_normal", out);

    std::mt19937 random(4);
    std::vector<std::uint32_t> turns(2 * n);
    for (auto& turn : turns)
        turn = random();
    print("sum_tones", sum_tones(&turns[0], &turns[n], n, 12345).imag());
    print("dot", dot(a.floats(), b.floats(), n));

    fill_ramp(0.5f, 0.01f, n, out.floats());
    print("fill_ramp", out);
    weighted_sum(0.3f, a.floats(), -2, b.floats(), n, out.floats());
    print("weighted_sum", out);
    fade_and_add(a.samples(),
                 { b.floats(), b.floats() + n, 0.7f },
                 { a.floats(), a.floats() + n, 0.1f },
                 n - 3,
                 out.samples());
    print("fade_and_add", out);
    drop_phase(a.floats(), b.floats(), n);
    print("drop_phase", a);
}

void print_waveform()
{
    buffer a(5), b(6), out(7), slopes(8);
    interpolate(a.samples(), n / 3 + 1, { b.floats(), 5, 3 }, out.samples());
    print("interpolate", out);
    std::uint32_t peaks[2 * n];
    print("find_peaks", find_peaks(a.samples(), n - 1, { b.floats(), 5, 3 }, 1, peaks));
    print("measure_moments", measure_moments(a.samples(), n - 1).power);
    print("real_dot", real_dot(a.samples(), b.samples(), n));
    mix(a.samples(), n, { 0.1f, -0.2f }, { 2, 0.3, 0.0123 }, out.samples());
    print("mix", out);
    resample(a.samples(),
             0x12345678,
             0x2'1000'0000,
             n,
             { b.floats(), 16, 32 },
             out.samples(),
             slopes.samples());
    add_scaled(out.samples(), slopes.samples(), n, 0.25f);
    print("resample", out);
    measure_runs(a.samples(), 5, 8, { 0.1f, -0.2f }, out.floats());
    print("measure_runs", out);
    remove_image(a.samples(), n, { 0.1f, -0.2f }, { 0.05f, 0.04f }, out.samples());
    print("remove_image", out);
    const filter_tap taps[] = { { -2, { 0.1f, 0.3f } },
                                { 0, 1 },
                                { 5, { -0.5f, 0.2f } } };
    filter_sparsely(a.samples() + 5, n, taps, 3, out.samples());
    print("filter_sparsely", out);
    print("correlate", std::arg(correlate(a.samples(), b.samples(), n - 3)));
    periodogram(a.samples(), 40, { 0.004, n }, out.floats());
    print("periodogram", out);

    lag_signs signs{ 3, {}, {} };
    for (std::size_t i = 0; i < lag_signs::groups; ++i) {
        signs.first[i] = i % 3 == 0 ? -1 : 1;
        signs.pattern[i] = 5 * i % 8;
    }
    add_lag_correlation(a.samples(), signs, slopes.samples(), b.samples());
    print("add_lag_correlation", b);

    a.samples()[9] = { NAN, 1 };
    a.samples()[20] = { 0, -INFINITY };
    print("copy_usable", copy_usable(a.samples(), n, out.samples()));
    print("copy_usable", out);
}

void print_modulation()
{
    buffer symbols(9), values(10), out(11);
    std::vector<float> esn0(n, 3);
    for (const bool separable : { true, false }) {
        point_set points{ separable, separable ? 4u : 5u, {}, {} };
        std::copy_n(values.floats(), 32, points.i.begin());
        std::copy_n(values.floats() + 32, 32, points.q.begin());
        demap_symbols(points, symbols.samples(), esn0.data(), 16, out.floats(), 16);
        print("demap_symbols", out);
        print("score_phase",
              score_phase(points, symbols.samples(), n, 3, 3).sum_of_squares);
    }
}

} // namespace

int main()
{
    print_channel();
    print_waveform();
    print_modulation();
}
