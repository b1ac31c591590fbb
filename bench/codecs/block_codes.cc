// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

#include <gnuradio/afec/codec.h>

#include <complex> // liquid.h needs it first

#include <liquid/liquid.h>

#include <cmath>

namespace bench {
namespace {

constexpr std::size_t bits = 8 * message_bytes;

//! One of liquid-dsp's schemes with its own noisy input.
struct liquid_scheme {
    explicit liquid_scheme(const std::string& code)
        : id(liquid_getopt_str2fec(code.c_str())),
          coder(fec_create(id, nullptr), fec_destroy),
          in(message_bytes,
             fec_get_enc_msg_length(id, message_bytes),
             [&](auto* m, auto* c) { fec_encode(coder.get(), message_bytes, m, c); }),
          out(in.coded[0].size() + 1)
    {
    }

    fec_scheme id;
    std::shared_ptr<fec_s> coder;
    inputs in;
    bytes out, soft;
};

using liquid_call = void(liquid_scheme&, std::size_t);
liquid_call encode;

side liquid(const std::string& code, liquid_call* call)
{
    const liquid_scheme scheme(code);
    return { "liquid",
             bits,
             [call, s = scheme](auto i) mutable {
                 call(s, i);
                 return s.out.data();
             },
             call == encode ? scheme.in.coded : scheme.in.messages,
             call == encode ? 0 : decoded_ber };
}

void encode(liquid_scheme& s, std::size_t i)
{
    fec_encode(s.coder.get(), message_bytes, s.in.messages[i].data(), s.out.data());
}

void decode_hard(liquid_scheme& s, std::size_t i)
{
    fec_decode(s.coder.get(), message_bytes, s.in.hard[i].data(), s.out.data());
}

void decode_soft(liquid_scheme& s, std::size_t i)
{
    to_soft_bytes(s.in.llrs[i], s.soft);
    fec_decode_soft(s.coder.get(), message_bytes, s.soft.data(), s.out.data());
}

void against_liquid()
{
    for (const std::string code : { "rep3",
                                    "rep5",
                                    "h74",
                                    "h84",
                                    "h128",
                                    "g2412",
                                    "secded2216",
                                    "secded3932",
                                    "secded7264" }) {
        const double goal = code == "h128" || code == "g2412" ? 10 : 4;
        if (wanted("hard " + code))
            compare(
                "hard " + code, goal, our_hard_decoder(code), liquid(code, decode_hard));
    }
    for (const std::string code :
         { "h74", "h84", "h128", "g2412", "secded2216", "secded3932", "secded7264" }) {
        if (wanted("encode " + code))
            compare("encode " + code, 2, our_encoder(code), liquid(code, encode));
    }
    for (const std::string code : { "h74", "h84", "h128" }) {
        if (wanted("soft " + code))
            compare(
                "soft " + code, 15, our_soft_decoder(code), liquid(code, decode_soft));
    }
}

//! These have no soft peer, and slow down as the noise grows. Each runs near the Eb/N0
//! that gives it a BER of 1e-5.
void against_cc_decoder()
{
    const std::pair<std::string, double> rows[] = {
        { "g2412", 5.5 },    { "golay2x", 2.25 },   { "g2312", 5.5 },
        { "h1511", 7 },      { "h3126", 6.5 },      { "h6357", 6.5 },
        { "secded2216", 7 }, { "secded3932", 6.5 }, { "secded7264", 6.5 }
    };
    for (const auto& [code, ebn0_db] : rows) {
        if (!wanted("soft " + code))
            continue;
        const double rate = gr::afec::codec::make(code)->info().rate;
        compare("soft " + code,
                code == "g2412"     ? 2
                : code == "golay2x" ? 1
                                    : no_goal,
                our_soft_decoder(code, message_bytes, ebn0_db + 10 * std::log10(rate)),
                cc_decoder());
    }
}

const suite liquid_rows(against_liquid), cc_rows(against_cc_decoder);

} // namespace
} // namespace bench
