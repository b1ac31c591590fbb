// SPDX-License-Identifier: GPL-3.0-or-later

// Runs the LDPC decoder on graphs unlike NR's: any lifting size, and rows that cover a
// column several times, as DVB-S2's do. Noisy codewords must decode, by each rule. Prints
// a digest of the posteriors, which is the same on every processor.

#include "codes/ldpc/decoder.h"

#include <algorithm>
#include <cinttypes>
#include <cstdio>
#include <map>
#include <random>
#include <set>

namespace {

using namespace gr::afec::ldpc;

//! A repeat-accumulate code of rate 1/2, in which each message column has four
//! circulants.
graph random_graph(std::uint32_t lifting, std::uint32_t rows, std::mt19937& random)
{
    std::vector<std::set<std::pair<std::uint32_t, std::uint32_t>>> entries(rows);
    for (std::uint32_t column = 0; column < rows; ++column) {
        for (std::uint32_t placed = 0, row = column; placed < 4; row = random() % rows)
            placed += entries[row].emplace(column, random() % lifting).second;
    }
    graph checks;
    checks.lifting = lifting;
    checks.columns = 2 * rows;
    checks.message_columns = rows;
    for (std::uint32_t row = 0; row < rows; ++row) {
        for (const auto& [column, shift] : entries[row])
            checks.circulants.push_back({ column, shift });
        if (row > 0)
            checks.circulants.push_back({ rows + row - 1, 0 });
        checks.circulants.push_back({ rows + row, 0 });
        checks.row_ends.push_back(checks.circulants.size());
    }
    return checks;
}

std::vector<bool> random_codeword(const graph& checks, std::mt19937& random)
{
    const std::size_t z = checks.lifting;
    std::vector<bool> bits(checks.columns * z);
    std::generate_n(
        bits.begin(), checks.message_columns * z, [&] { return random() % 2; });
    for (std::size_t r = 0; r < checks.rows(); ++r) {
        for (std::size_t i = 0; i < z; ++i) {
            bool sum = false;
            for (const circulant& c : checks.row(r))
                sum ^= bits[c.column * z + (i + c.shift) % z];
            bits[checks.row(r).back().column * z + i] = sum;
        }
    }
    return bits;
}

bool decodes(decoder& engine,
             const graph& checks,
             signal_margin margin,
             std::mt19937& random,
             std::uint64_t& digest)
{
    // LLRs of mean 3.5 and variance 7, in eighths: an Eb/N0 of 2.4 dB.
    const auto bits = random_codeword(checks, random);
    for (std::size_t i = 0; i < bits.size(); ++i) {
        const std::uint32_t r = random();
        const int noise = int(r % 256 + (r >> 8) % 256 + (r >> 16) % 256) - 382;
        engine.llrs()[i] = (bits[i] ? -28 : 28) + noise / 6;
    }
    bool is_right = engine.decode({}, margin);
    for (std::size_t i = 0; i < checks.message_columns * checks.lifting; ++i) {
        is_right &= (engine.llrs()[i] < 0) == bits[i];
        digest = (digest ^ std::uint8_t(engine.llrs()[i])) * 0x100000001b3;
    }
    return is_right;
}

} // namespace

int main()
{
    const std::map<std::uint32_t, std::uint32_t> rows_by_lifting = {
        { 1, 2000 }, { 7, 300 }, { 63, 40 }, { 65, 40 },
        { 128, 16 }, { 360, 8 }, { 511, 6 }, { 20011, 16 }
    };
    std::mt19937 random(1);
    decoder engine;
    int failed = 0;
    for (const auto& [lifting, rows] : rows_by_lifting) {
        const graph checks = random_graph(lifting, rows, random);
        engine.arrange(checks);
        std::uint64_t digest = 0;
        for (int word = 0; word < 4; ++word) {
            const auto margin = word % 2 ? signal_margin::ample : signal_margin::small;
            if (!decodes(engine, checks, margin, random, digest)) {
                std::fprintf(stderr, "a codeword with Z = %u did not decode\n", lifting);
                ++failed;
            }
        }
        std::printf("%016" PRIx64 " %u\n", digest, lifting);
    }
    return failed > 0;
}
