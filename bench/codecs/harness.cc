// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

#include "codes/ldpc/decoder.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>

namespace bench {
namespace {

constexpr int rounds = 25;
constexpr double round_s = 0.02;

std::vector<std::string> filters;

std::vector<void (*)()>& suites()
{
    static std::vector<void (*)()> all;
    return all;
}

double cpu_time_s()
{
    timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

//! Ends the program if a side's outputs are wrong, since its speed would mean nothing.
void check(const std::string& work, const side& checked)
{
    double wrong = 0;
    for (std::size_t i = 0; i < input_count; ++i) {
        const std::uint8_t* output = checked.call(i);
        for (const std::uint8_t expected : checked.expected.at(i))
            wrong += __builtin_popcount(expected ^ *output++);
    }
    const double ber = wrong / (checked.bits * input_count);
    if (ber > checked.max_ber) {
        std::fprintf(stderr,
                     "%s: the output of %s has a BER of %.2g, over the limit of %.2g\n",
                     work.c_str(),
                     checked.name.c_str(),
                     ber,
                     checked.max_ber);
        std::exit(1);
    }
}

//! Measures one side round after round, carrying on through its inputs.
class stopwatch
{
public:
    explicit stopwatch(const side& timed) : d_side(timed)
    {
        while (time_calls() < round_s)
            d_calls *= 2;
    }

    void round() { d_speeds.push_back(d_side.bits * d_calls / time_calls()); }

    double median()
    {
        std::sort(d_speeds.begin(), d_speeds.end());
        return d_speeds[d_speeds.size() / 2];
    }

private:
    double time_calls()
    {
        const double start = cpu_time_s();
        for (std::size_t i = 0; i < d_calls; ++i)
            d_side.call(d_next++ % input_count);
        return cpu_time_s() - start;
    }

    const side& d_side;
    std::size_t d_calls = 1;
    std::size_t d_next = 0;
    std::vector<double> d_speeds;
};

} // namespace

suite::suite(void (*run)()) { suites().push_back(run); }

bool wanted(const std::string& work)
{
    return filters.empty() ||
           std::any_of(filters.begin(), filters.end(), [&](const auto& filter) {
               return work.find(filter) != std::string::npos;
           });
}

void compare(const std::string& work, double goal, const side& ours, const side& peer)
{
    gr::afec::ldpc::work_done = {};
    check(work, ours);
    const auto [edges, edge_updates] = gr::afec::ldpc::work_done;
    check(work, peer);

    stopwatch our_watch(ours), peer_watch(peer);
    for (int i = 0; i < rounds; ++i) {
        our_watch.round();
        peer_watch.round();
    }
    std::printf(R"({"work": "%s", "peer": "%s", "ours": %g, "theirs": %g, "goal": %g)",
                work.c_str(),
                peer.name.c_str(),
                our_watch.median(),
                peer_watch.median(),
                goal);
    if (edges > 0)
        std::printf(R"(, "iterations": %g, "edge_ns": %g)",
                    double(edge_updates) / edges,
                    1e9 * ours.bits * input_count / our_watch.median() / edge_updates);
    std::puts("}");
    std::fflush(stdout);
}

} // namespace bench

int main(int argc, char** argv)
{
    bench::filters.assign(argv + 1, argv + argc);
    for (const auto run : bench::suites())
        run();
}
