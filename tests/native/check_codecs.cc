// SPDX-License-Identifier: GPL-3.0-or-later

// check_codecs [LONGEST [CODE...]]
//
// Takes every code through every message length up to LONGEST bytes, and a few longer
// ones. Clean input must round-trip, and a length seen before must allocate nothing.
// Prints a digest of each code's work on noisy input, which is the same on every
// processor. Each buffer is a heap block of the exact size, for AddressSanitizer.

#include <gnuradio/afec/codec.h>
#include <gnuradio/afec/simd_target.h>

#include "allocations.h"

#include <algorithm>
#include <cinttypes>
#include <cmath>
#include <cstdio>
#include <numeric>
#include <random>
#include <stdexcept>

namespace {

using gr::afec::codec;
using gr::afec::decode_counts;
using bytes = std::vector<std::uint8_t>;

const char* const codes_with_options[] = {
    "conv(k=3,polys=7/5)",
    "conv(k=11,polys=0o3345/0o3613,invert=0/1,puncture=110/101)",
    "linear(parity=110/011/101/111)",
    "rs(n=40,k=30,first_root=0,depth=3)",
    "rs(k=1)",
    "rs(k=254)",
    "ccsds_rs_dual(depth=5)",
    "turbo13(iterations=2,early_stop=0)",
    "nr_ldpc(rate=1/2)",
    "nr_ldpc(rate=15/16,iterations=5,early_stop=0)",
    "nr_ldpc(bg=1,e=12004,rv=0,qm=4)",
    "long_ldpc(rate=1/8)",
    "long_ldpc(rate=3/4)",
    "conv(k=7,polys=109/79,puncture=110/101,tail=biting)",
    "conv(k=5,polys=0x19/0x17,tail=truncated)",
    "bch(n=63,k=45)",
    "bch(n=255,k=131)",
    "cyclic(n=23,poly=0xc75)",
    "rs(n=24,k=12,m=6)",
    "rs(n=80,k=64,shorten=end)",
    "dvbs2(rate=3/5,frame=short,iterations=10)",
    "ccsds_ldpc(rate=4/5,k=1024)",
    "ccsds_ldpc(rate=7/8,iterations=10)",
    "ccsds_turbo(rate=1/2,k=1784,iterations=4)",
    "rs8+interleave(depth=4)+v27",
    "h74+interleave(depth=9,unit=bit)+g2412",
};

void require(bool holds, const char* otherwise)
{
    if (!holds)
        throw std::runtime_error(otherwise);
}

//! A message, its encoding, and that as a receiver would see it.
struct transmission {
    transmission(codec& c, std::size_t n, std::mt19937& random)
        : message(n),
          coded(c.encoded_length(n)),
          hard(coded.size()),
          erased(coded.size()),
          llrs(8 * coded.size())
    {
        std::generate(message.begin(), message.end(), std::ref(random));
        c.encode(message.data(), n, coded.data());
    }

    //! Noise is made from integers, so that it cannot differ between processors.
    void receive(int noise_level, std::mt19937& random)
    {
        constexpr float oddities[] = {
            0, NAN, INFINITY, -INFINITY, 1e30f, -1e-30f, 1e-42f
        };
        std::fill(hard.begin(), hard.end(), 0);
        for (std::size_t i = 0; i < llrs.size(); ++i) {
            const std::uint32_t r = random();
            const int noise = int(r % 256 + (r >> 8) % 256 + (r >> 16) % 256) - 382;
            const int place = 0x80 >> i % 8;
            llrs[i] =
                float((coded[i / 8] & place ? 1024 : -1024) + noise_level * noise) / 256;
            if (noise_level > 0 && r >> 24 == 0)
                llrs[i] = oddities[r % std::size(oddities)];
            hard[i / 8] |= llrs[i] > 0 ? place : 0;
            erased[i / 8] = noise_level > 0 && r >> 27 == 0;
        }
    }

    //! Runs each of the three decoders, and passes on what it did.
    template <class F>
    void decode(codec& c, bytes& out, F visit) const
    {
        visit(c.decode_soft(llrs.data(), out.size(), out.data()));
        visit(c.decode(hard.data(), out.size(), out.data()));
        visit(c.decode_erased(hard.data(), erased.data(), out.size(), out.data()));
    }

    bytes message, coded, hard, erased;
    std::vector<float> llrs;
};

//! FNV-1a
struct digest {
    std::uint64_t value = 0xcbf29ce484222325;

    void add(std::uint64_t x) { value = (value ^ x) * 0x100000001b3; }
    void add(const bytes& data)
    {
        for (const auto byte : data)
            add(byte);
    }
};

void check_length(codec& c, std::size_t n, std::mt19937& random, digest& sum)
{
    transmission sent(c, n, random);
    sum.add(sent.coded);
    bytes out(n, 0xa5);

    sent.receive(0, random);
    sent.decode(c, out, [&](decode_counts counts) {
        require(out == sent.message, "a clean round trip changed the message");
        require(counts.corrected == 0 && counts.uncorrectable == 0,
                "a clean round trip reported errors");
        std::fill(out.begin(), out.end(), 0xa5);
    });

    const std::size_t before = allocations();
    c.encode(sent.message.data(), n, sent.hard.data());
    require(sent.hard == sent.coded, "a second encoding differs from the first");
    sent.receive(3 + n % 5, random);
    sent.decode(c, out, [&](decode_counts counts) {
        sum.add(out);
        sum.add(counts.corrected);
        sum.add(counts.uncorrectable);
    });
    require(allocations() == before, "it allocated for a length that it had seen before");
}

void check_bits(codec& c, std::size_t n_bits, std::mt19937& random)
{
    bytes bits(n_bits), coded(c.encoded_bits(n_bits)), out(n_bits);
    std::generate(bits.begin(), bits.end(), [&] { return random() % 2; });
    c.encode_bits(bits.data(), n_bits, coded.data());
    std::vector<float> llrs(coded.size());
    std::transform(coded.begin(), coded.end(), llrs.begin(), [](auto bit) {
        return 8.0f * bit - 4;
    });
    const auto counts = c.decode_bits(llrs.data(), n_bits, out.data());
    // A tail-biting frame of a few bits may share its encoding with another.
    require(counts.corrected == 0 && (out == bits || n_bits < 8),
            "a clean round trip of bits failed");
}

std::vector<std::size_t> lengths_for(const std::string& code, std::size_t longest)
{
    // Either of these would take longer than all the others together.
    const bool is_slow = code == "v615" || code == "rs(k=1)";
    std::vector<std::size_t> lengths(is_slow ? longest / 16 + 1 : longest);
    std::iota(lengths.begin(), lengths.end(), 1);
    if (!is_slow)
        lengths.insert(lengths.end(), { 768, 769, 1116, 4099, 1 });
    if (code.rfind("nr_ldpc(bg=1", 0) == 0) {
        for (std::size_t& n : lengths)
            n = std::min<std::size_t>(n, 1056); // one block
    }
    return lengths;
}

//! Has a codec of its own build any table that all of its kind share.
void warm_up(const std::string& code)
{
    const auto c = codec::make(code);
    std::mt19937 random(2);
    transmission sent(*c, 8, random);
    sent.receive(7, random);
    bytes out(sent.message.size());
    sent.decode(*c, out, [](decode_counts) {});
}

bool check(const std::string& code, std::size_t longest)
{
    std::size_t n = 0;
    try {
        warm_up(code);
        const std::size_t before = allocations();
        const auto c = codec::make(code);
        require(allocations() > before, "allocations are not being counted");
        std::mt19937 random(1);
        digest sum;
        for (const std::size_t length : lengths_for(code, longest))
            check_length(*c, n = length, random, sum);
        for (const std::size_t length : lengths_for(code, longest))
            check_bits(*c, 8 * (n = length) - 7 + random() % 7, random);
        std::printf("%016" PRIx64 " %s\n", sum.value, code.c_str());
        return true;
    } catch (const std::exception& error) {
        std::fprintf(stderr, "%s, %zu bytes: %s\n", code.c_str(), n, error.what());
        return false;
    }
}

} // namespace

int main(int argc, char** argv)
{
    const long longest = argc > 1 ? std::atol(argv[1]) : 300;
    if (longest < 1 || longest > 100'000) {
        std::fputs(
            "usage: check_codecs [LONGEST [CODE...]], with LONGEST from 1 to 100000\n",
            stderr);
        return 2;
    }
    std::vector<std::string> codes(argv + std::min(argc, 2), argv + argc);
    if (codes.empty()) {
        codes = gr::afec::codes();
        codes.insert(
            codes.end(), std::begin(codes_with_options), std::end(codes_with_options));
    }
    const auto failed = std::count_if(codes.begin(), codes.end(), [&](const auto& code) {
        return !check(code, longest);
    });
    std::fprintf(stderr,
                 "%td of %zu codes failed on %s\n",
                 failed,
                 codes.size(),
                 gr::afec::simd_target().c_str());
    return failed > 0;
}
