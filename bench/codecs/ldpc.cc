// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

#include <gnuradio/afec/codec.h>
#include <gnuradio/constants.h>

#include <cmath>

namespace bench {
namespace {

struct decoding_row {
    std::string work, code;
    std::size_t message_bytes;
    double ebn0_db, goal;
    double max_ber = 0; //!< 1 for a block that cannot be decoded
};

void decoders()
{
    const std::string alist =
        gr::prefix() + "/share/gnuradio/fec/ldpc/n_1800_k_0902_gap_28.alist";
    // clang-format off
    const decoding_row rows[] = {
        { "nr_ldpc (16896, 8448) at 1.5 dB",       "nr_ldpc(bg=1,e=16896)", 1056, 1.5, 2 },
        { "nr_ldpc (9600, 8448) at 4.5 dB",        "nr_ldpc(bg=1,e=9600)",  1056, 4.5, 7 },
        { "nr_ldpc (15360, 3840) at 1.0 dB",       "nr_ldpc(bg=2,e=15360)", 480,  1.0, 1 },
        { "dvbs2 (64800, 32208) at 1.5 dB",        "dvbs2(rate=1/2)",       4026, 1.5, 1.5 },
        { "long_ldpc (64000, 48000) at 3.0 dB",    "long_ldpc(rate=3/4)",   6000, 3.0, no_goal },
        { "long_ldpc (64000, 48000) at 2.1 dB",    "long_ldpc(rate=3/4)",   6000, 2.1, no_goal, 2e-3 },
        { "long_ldpc (64000, 48000) lost, 1.7 dB", "long_ldpc(rate=3/4)",   6000, 1.7, no_goal, 1 },
        { "nr_ldpc (16896, 8448) on noise",        "nr_ldpc(bg=1,e=16896)", 1056, -17, no_goal, 1 },
        { "ldpc (1800, 902) from alist at 3.0 dB", "ldpc(alist=" + alist + ")", 902, 3.0, no_goal },
    };
    // clang-format on
    for (const auto& row : rows) {
        if (!wanted("soft " + row.work))
            continue;
        const std::size_t n = row.message_bytes;
        const double rate =
            double(n) / gr::afec::codec::make(row.code)->encoded_length(n);
        side ours = our_soft_decoder(row.code, n, row.ebn0_db + 10 * std::log10(rate));
        ours.max_ber = row.max_ber;
        compare("soft " + row.work, row.goal, ours, cc_decoder());
    }
}

void encoders()
{
    if (const std::string work = "encode nr_ldpc (16896, 8448)"; wanted(work))
        compare(work, 10, our_encoder("nr_ldpc(bg=1,e=16896)", 1056), dtv_encoder(false));
    if (const std::string work = "encode dvbs2 (64800, 32208)"; wanted(work))
        compare(work, 10, our_encoder("dvbs2(rate=1/2)", 4026), dtv_encoder(false));
    if (const std::string work = "encode dvbs2, BCH on both sides"; wanted(work))
        compare(work, 10, our_encoder("dvbs2(rate=1/2)", 4026), dtv_encoder(true));
}

const suite decoding(decoders), encoding(encoders);

} // namespace
} // namespace bench
