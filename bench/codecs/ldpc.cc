// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

#include <gnuradio/afec/codec.h>

#include <cmath>
#include <stdexcept>

namespace bench {
namespace {

//! Like our_soft_decoder(), but first requires every input to decode to its message.
side checked_decoder(const std::string& code, std::size_t n, double ebn0_db)
{
    const auto c = gr::afec::codec::make(code);
    const std::size_t coded_bytes = c->encoded_length(n);
    const inputs in(
        n,
        coded_bytes,
        [&](auto* message, auto* coded) { c->encode(message, n, coded); },
        ebn0_db + 10 * std::log10(double(n) / coded_bytes));
    bytes out(n);
    for (std::size_t i = 0; i < input_count; ++i) {
        c->decode_soft(in.llrs[i].data(), n, out.data());
        if (out != in.messages[i])
            throw std::runtime_error(code + " decoded the benchmark's input wrongly");
    }
    return { code, 8 * n, [c, n, out, llrs = in.llrs](auto i) mutable {
                c->decode_soft(llrs[i].data(), n, out.data());
            } };
}

struct decoding_row {
    const char *work, *code;
    std::size_t message_bytes;
    double ebn0_db, goal;
};

// clang-format off
constexpr decoding_row decoding_rows[] = {
    { "soft nr_ldpc (16896, 8448) at 1.5 dB",    "nr_ldpc(bg=1,e=16896)", 1056, 1.5, 2 },
    { "soft nr_ldpc (9600, 8448) at 4.5 dB",     "nr_ldpc(bg=1,e=9600)",  1056, 4.5, 7 },
    { "soft nr_ldpc (15360, 3840) at 1.0 dB",    "nr_ldpc(bg=2,e=15360)", 480,  1.0, 1 },
    { "soft long_ldpc (64000, 48000) at 3.0 dB", "long_ldpc(rate=3/4)",   6000, 3.0, no_goal },
};
// clang-format on

const suite rows([] {
    for (const auto& row : decoding_rows) {
        if (wanted(row.work))
            compare(row.work,
                    row.goal,
                    checked_decoder(row.code, row.message_bytes, row.ebn0_db),
                    cc_decoder());
    }
    const std::string noise = "soft nr_ldpc (16896, 8448) on noise";
    if (wanted(noise))
        compare(noise,
                no_goal,
                our_soft_decoder("nr_ldpc(bg=1,e=16896)", 1056, -20),
                cc_decoder());
    const std::string encoding = "encode nr_ldpc (16896, 8448)";
    if (wanted(encoding))
        compare(
            encoding, no_goal, our_encoder("nr_ldpc(bg=1,e=16896)", 1056), cc_encoder());
});

} // namespace
} // namespace bench
