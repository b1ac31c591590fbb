// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

#include <gnuradio/afec/codec.h>

#include <algorithm>
#include <memory>
#include <numeric>
#include <random>
#include <stdexcept>

extern "C" {
#include <fec.h>
}

namespace bench {
namespace {

// rs8 cuts the benchmark's message into five equal words.
constexpr std::size_t words = (message_bytes + 222) / 223;
constexpr std::size_t data_bytes = (message_bytes + words - 1) / words;
constexpr std::size_t word_bytes = data_bytes + 32;

std::shared_ptr<void> make_libfec()
{
    return { init_rs_char(8, 0x11d, 1, 1, 32, 255 - word_bytes), free_rs_char };
}

inputs inputs_with_errors(gr::afec::codec& ours, std::size_t errors_per_word)
{
    inputs in(message_bytes, words * word_bytes, [&](auto* message, auto* coded) {
        ours.encode(message, message_bytes, coded);
    });
    in.hard = in.coded;
    std::mt19937 random(2);
    std::vector<std::size_t> places(word_bytes);
    std::iota(places.begin(), places.end(), 0);
    for (auto& received : in.hard) {
        for (std::size_t word = 0; word < words; ++word) {
            std::shuffle(places.begin(), places.end(), random);
            for (std::size_t i = 0; i < errors_per_word; ++i)
                received[word * word_bytes + places[i]] ^= 1 + random() % 255;
        }
    }
    return in;
}

void compare_encoders(const std::string& work, double goal)
{
    if (!wanted(work))
        return;
    inputs in = inputs_with_errors(*gr::afec::codec::make("rs8"), 0);
    const auto libfec = make_libfec();
    const auto encode = [&](std::size_t i) {
        for (std::size_t word = 0; word < words; ++word) {
            auto* data = &in.coded[i][word * word_bytes];
            encode_rs_char(libfec.get(), data, data + data_bytes);
        }
        return in.coded[i].data();
    };
    compare(work,
            goal,
            our_encoder("rs8"),
            { "libfec", 8 * message_bytes, encode, in.coded });
}

void compare_decoders(const std::string& work, double goal, int errors_per_word)
{
    if (!wanted(work))
        return;
    const auto ours = gr::afec::codec::make("rs8");
    const inputs in = inputs_with_errors(*ours, errors_per_word);
    const auto libfec = make_libfec();
    bytes out(words * word_bytes);
    const auto our_decode = [&](std::size_t i) {
        if (ours->decode(in.hard[i].data(), message_bytes, out.data()).uncorrectable > 0)
            throw std::runtime_error("rs8 failed on a correctable word");
        return out.data();
    };
    const auto their_decode = [&](std::size_t i) {
        out = in.hard[i]; // libfec works in place
        for (std::size_t word = 0; word < words; ++word) {
            if (decode_rs_char(libfec.get(), &out[word * word_bytes], nullptr, 0) !=
                errors_per_word)
                throw std::runtime_error("libfec failed on a correctable word");
        }
        return out.data();
    };
    compare(work,
            goal,
            { "rs8", 8 * message_bytes, our_decode, in.messages },
            { "libfec", 8 * message_bytes, their_decode, in.coded });
}

const suite rows([] {
    compare_encoders("encode rs8", 10);
    compare_decoders("hard rs8, clean", 15, 0);
    compare_decoders("hard rs8, 16 errors a block", 4, 16);
});

} // namespace
} // namespace bench
