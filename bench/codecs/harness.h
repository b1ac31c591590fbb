// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace bench {

//! Each side cycles through this many inputs, so that no branch predictor learns them.
constexpr std::size_t input_count = 64;
constexpr std::size_t message_bytes = 1024;

using bytes = std::vector<std::uint8_t>;

//! The share of wrong bits that a decoder may leave. Without one it would be 1e-3 or
//! more.
constexpr double decoded_ber = 2e-4;

//! One side of a comparison. `call(i)` works once on input `i`, of `bits` payload bits,
//! and returns its output. Before it is timed, the output must match `expected[i]`.
struct side {
    std::string name;
    std::size_t bits;
    std::function<const std::uint8_t*(std::size_t)> call;
    std::vector<bytes> expected;
    double max_ber = 0;
};

//! Whether the command line asks for this row. Ask before preparing its inputs.
bool wanted(const std::string& work);

//! For a row that is measured only for information.
constexpr double no_goal = 0;

//! Checks both sides, times them in turn, and prints their median speeds as a line of
//! JSON.
void compare(const std::string& work, double goal, const side& ours, const side& peer);

//! A file adds its rows by defining one of these.
struct suite {
    explicit suite(void (*run)());
};

//! Seeded messages, their encodings, and those as a BPSK receiver would see them.
struct inputs {
    //! `encode` turns `n` bytes into `coded_bytes`. The default Es/N0 gives a BER of
    //! 1e-3.
    inputs(std::size_t n,
           std::size_t coded_bytes,
           const std::function<void(std::uint8_t*, std::uint8_t*)>& encode,
           double esn0_db = 6.79);

    std::vector<bytes> messages, coded, hard;
    std::vector<std::vector<float>> llrs;
};

//! Our codec for a code string at work on its own noisy input.
side our_encoder(const std::string& code, std::size_t n = message_bytes);
side our_hard_decoder(const std::string& code, std::size_t n = message_bytes);
side our_soft_decoder(const std::string& code,
                      std::size_t n = message_bytes,
                      double esn0_db = 6.79);

//! LLRs as the offset bytes that the peers take: 0 is a sure zero and 255 a sure one.
void to_soft_bytes(const std::vector<float>& llrs, bytes& soft);

//! One bit a byte, as GNU Radio's blocks take them.
bytes unpacked(const bytes& packed);
std::vector<bytes> unpacked(const std::vector<bytes>& packed);

//! gr-fec's K=7 rate-1/2 decoder, fed from float LLRs, and its encoder.
side cc_decoder();
side cc_encoder();

//! gr-dtv's encoder for DVB-S2's normal frame at rate 1/2.
side dtv_encoder(bool with_bch);

} // namespace bench
