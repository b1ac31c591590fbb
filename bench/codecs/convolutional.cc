// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

#include <gnuradio/afec/codec.h>

extern "C" {
#include <fec.h>
}

#include <memory>

namespace bench {
namespace {

struct libfec_viterbi {
    const char* code;
    double goal;
    int tail_bits;
    void* (*create)(int);
    int (*init)(void*, int);
    int (*update)(void*, unsigned char*, int);
    int (*chainback)(void*, unsigned char*, unsigned, unsigned);
    void (*destroy)(void*);
};

// Debian builds libfec's Viterbi decoders without their vector code.
side libfec_decoder(const libfec_viterbi& peer, std::size_t n)
{
    const auto codec = gr::afec::codec::make(peer.code);
    const inputs in(n, codec->encoded_length(n), [&](auto* message, auto* coded) {
        codec->encode(message, n, coded);
    });
    const std::shared_ptr<void> state(peer.create(8 * n), peer.destroy);
    return { "libfec (plain C)",
             8 * n,
             [=, llrs = in.llrs, soft = bytes(), out = bytes(n)](auto i) mutable {
                 to_soft_bytes(llrs[i], soft);
                 peer.init(state.get(), 0);
                 peer.update(state.get(), soft.data(), 8 * n + peer.tail_bits);
                 peer.chainback(state.get(), out.data(), 8 * n, 0);
                 return out.data();
             },
             in.messages,
             decoded_ber };
}

#define LIBFEC_FUNCTIONS(code)                                                           \
    create_viterbi##code, init_viterbi##code, update_viterbi##code##_blk,                \
        chainback_viterbi##code, delete_viterbi##code

const suite convolutional([] {
    for (const std::string code :
         { "v27", "v27p23", "v27p34", "v27p45", "v27p56", "v27p67", "v27p78" }) {
        if (wanted("soft " + code))
            compare("soft " + code, 4, our_soft_decoder(code), cc_decoder());
    }
    if (const std::string work = "soft v27, 200 bytes"; wanted(work))
        compare(work, no_goal, our_soft_decoder("v27", 200), cc_decoder());
    if (wanted("hard v27"))
        compare("hard v27", no_goal, our_hard_decoder("v27"), cc_decoder());

    for (const auto& peer : { libfec_viterbi{ "v29", 50, 8, LIBFEC_FUNCTIONS(29) },
                              libfec_viterbi{ "v39", 50, 8, LIBFEC_FUNCTIONS(39) },
                              libfec_viterbi{ "v615", 40, 14, LIBFEC_FUNCTIONS(615) } }) {
        if (const auto work = std::string("soft ") + peer.code; wanted(work))
            compare(work,
                    peer.goal,
                    our_soft_decoder(peer.code),
                    libfec_decoder(peer, message_bytes));
    }

    for (const std::string code : { "v27", "v27p78", "v29", "v39", "v615" }) {
        if (wanted("encode " + code))
            compare("encode " + code, 10, our_encoder(code), cc_encoder());
    }
});

} // namespace
} // namespace bench
