// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/turbo/block_coder.h"

#include "codes/transpose.h"
#include "codes/turbo/planes.h"
#include "codes/turbo/quantise.h"

#include <algorithm>
#include <cstring>

namespace gr::afec::turbo {
namespace {

//! A block that ends with an LLR below this has not converged.
constexpr int doubtful_llr = typical_llr / 8;

//! The share of a pass's extrinsic LLRs to hand on, in 32768ths. Max-log-MAP overstates
//! them, most of all while the priors are weak.
std::int16_t trust(unsigned pass)
{
    return static_cast<std::int16_t>(32768 * std::min(0.65 + 0.02 * pass, 0.85));
}

//! Packs the zeros and ones at the first `count` places, and pads the last byte.
void pack(const std::int16_t* bits,
          const std::uint16_t* places,
          std::size_t count,
          std::uint8_t* bytes)
{
    const auto gather = [&](std::size_t first, std::size_t width) {
        unsigned byte = 0;
        for (std::size_t i = 0; i < width; ++i)
            byte = 2 * byte + bits[places[first + i]];
        return static_cast<std::uint8_t>(byte << (8 - width));
    };
    for (std::size_t i = 0; i < count / 8; ++i)
        bytes[i] = gather(8 * i, 8);
    if (count % 8 != 0)
        bytes[count / 8] = gather(count - count % 8, count % 8);
}

} // namespace

void block_coder::encode(const layout& block,
                         const std::uint8_t* message,
                         std::uint8_t* coded)
{
    std::fill_n(d_message.begin(), block.rows * row_width, 0);
    for (std::size_t i = 0; i < block.message_bytes; ++i) {
        const std::uint8_t byte = message[i];
        for (std::size_t bit = 0; bit < 8; ++bit)
            d_message[block.message_places[8 * i + bit]] = byte & 0x80 >> bit;
    }
    turbo::encode(block, d_message, d_bits);
    pack(d_bits.data(), block.coded_places.data(), block.coded_bits, coded);
}

void block_coder::receive(const layout& block, const float* llr)
{
    quantise(llr, block.coded_bits, d_quantised.data());
    d_quantised[layout::unsent] = 0;
    const auto gather = [&](std::size_t from, std::size_t to) {
        for (std::size_t row = from; row < to; row += row_width) {
#pragma GCC unroll 32
            for (std::size_t lane = 0; lane < row_width; ++lane)
                d_llrs[row + lane] = d_quantised[block.coded_bit_at[row + lane]];
        }
    };
    // If the windows send alike, one transpose brings the LLRs into rows.
    const auto copy_rows = [&](std::size_t from, std::size_t to) {
        for (std::size_t row = from; row < to; row += row_width) {
            if (const std::size_t bit = block.coded_bit_at[row]; bit == layout::unsent)
                std::fill_n(&d_llrs[row], row_width, 0);
            else
                std::memcpy(&d_llrs[row], &d_bits[bit * row_width], sizeof(row_array<1>));
        }
    };
    gather(0, row_width); // the tails
    const std::size_t bits = block.window_bits;
    transpose_16(d_quantised.data(), bits, row_width, bits, d_bits.data(), row_width);
    for (const auto& [from, to] :
         { std::pair(row_width, block.start(1, stream::systematic)),
           std::pair(block.start(0, stream::parity), block.size()) }) {
        if (block.window_bits > 0)
            copy_rows(from, to);
        else
            gather(from, to);
    }

    std::int16_t* systematic = &d_llrs[block.start(0, stream::systematic)];
    for (std::size_t step = 0; step < block.filler_bits; ++step)
        systematic[block.place(step)] = -max_channel_llr;
    permute(block.into[1],
            block.rows,
            systematic,
            &d_llrs[block.start(1, stream::systematic)]);
    std::copy_n(systematic, block.rows * row_width, d_planes.prior.begin());
}

decode_counts block_coder::decode(const variant& code,
                                  const decoder_settings& settings,
                                  const layout& block,
                                  const float* llr,
                                  std::uint8_t* message)
{
    receive(block, llr);
    d_planes.upcoming = llr + block.coded_bits;
    d_planes.upcoming_end = d_planes.upcoming + block.coded_bits;

    window_memory memory[2] = {};
    unsigned encoder = 0;
    int weakest = 0;
    for (unsigned pass = 0;; ++pass) {
        weakest = bcjr(block, encoder, d_llrs, trust(pass), memory[encoder], d_planes);
        if (pass + 1 == 2 * settings.iterations ||
            (settings.early_stop && weakest >= code.sure_llr))
            break;
        encoder ^= 1;
        permute(block.into[encoder],
                block.rows,
                d_planes.onward.data(),
                d_planes.prior.data());
    }

    if (encoder == 0)
        std::copy_n(
            d_planes.posterior.begin(), block.rows * row_width, d_message.begin());
    else
        permute(block.into[0], block.rows, d_planes.posterior.data(), d_message.data());
    for (std::size_t step = 0; step < block.filler_bits; ++step)
        d_message[block.place(step)] = -1;

    turbo::encode(block, d_message, d_bits);
    pack(&d_bits[block.start(0, stream::systematic)],
         block.message_places.data(),
         8 * block.message_bytes,
         message);
    return { count_overruled(block, d_llrs, d_bits), weakest < doubtful_llr };
}

} // namespace gr::afec::turbo
