// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/convolutional/encoder.h"

#include <algorithm>
#include <cstring>
#include <numeric>

namespace gr::afec::convolutional {

encoder::encoder(const definition& code) : d_code(code)
{
    for (std::size_t step = 0; step < std::lcm(code.period(), 8); step += 8)
        d_tables.push_back(make_table(step));
}

encoder::byte_table encoder::make_table(std::size_t first_step) const
{
    const auto encode = [&](unsigned three_bytes, unsigned inverted) {
        std::uint64_t word = 0;
        int place = 63;
        for (int step = 0; step < 8; ++step) {
            const unsigned pattern = d_code.pattern(three_bytes >> (7 - step)) ^ inverted;
            const unsigned sent = d_code.sent[(first_step + step) % d_code.period()];
            for (int i = 0; i < d_code.outputs(); ++i) {
                if (sent >> i & 1)
                    word |= std::uint64_t(pattern >> i & 1) << place--;
            }
        }
        return word;
    };

    byte_table table;
    table.bits = d_code.coded_bits(first_step + 8) - d_code.coded_bits(first_step);
    for (int age = 0; age < 3; ++age) {
        auto& words = table.by_age[age];
        words[0] = encode(0, age == 0 ? d_code.inverted : 0);
        for (unsigned bit = 1; bit < 256; bit *= 2) {
            const std::uint64_t part = encode(bit << 8 * age, 0);
            for (unsigned lower = 0; lower < bit; ++lower)
                words[bit | lower] = words[lower] ^ part;
        }
    }
    return table;
}

std::size_t encoder::push(const std::uint8_t* message, std::size_t n, std::uint8_t* coded)
{
    const std::uint64_t bits_before = d_code.coded_bits(d_at.steps);
    const std::size_t length =
        d_code.coded_bits(d_at.steps + 8 * n) / 8 - bits_before / 8;
    const byte_table* const first = d_tables.data();
    const byte_table* const last = &d_tables.back();
    const byte_table* table = first + d_at.steps / 8 % d_tables.size();

    progress at = d_at;
    std::size_t bit = bits_before % 8;
    for (std::size_t i = 0; i < n; ++i) {
        const std::uint64_t word = table->by_age[0][message[i]] ^
                                   table->by_age[1][at.last] ^
                                   table->by_age[2][at.before_last];
        at.before_last = at.last;
        at.last = message[i];

        const std::size_t byte = bit / 8;
        const std::uint64_t bytes = __builtin_bswap64(at.waiting | word >> bit % 8);
        if (byte + 8 <= length)
            std::memcpy(coded + byte, &bytes, 8);
        else
            std::memcpy(coded + byte, &bytes, length - byte);

        // Every step sends a bit, so the bits left over all come from this word.
        bit += table->bits;
        at.waiting = word << 1 << (table->bits - 1 - bit % 8);
        table = table == last ? first : table + 1;
    }
    at.steps += 8 * n;
    d_at = at;
    return length;
}

std::size_t encoder::finish(std::uint8_t* coded)
{
    const std::size_t bits = d_code.coded_bits(d_at.steps + d_code.memory) -
                             d_code.coded_bits(d_at.steps) / 8 * 8;
    const std::uint8_t zeros[3] = {}; // the longest tail, and more to push out its end
    std::uint8_t tail[3 * max_outputs];
    push(zeros, 3, tail);
    if (bits % 8)
        tail[bits / 8] &= 0xff00 >> bits % 8;
    d_at = {};
    return std::copy_n(tail, (bits + 7) / 8, coded) - coded;
}

} // namespace gr::afec::convolutional
