// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/golay_product.h"

#include "codes/block/definitions.h"
#include "codes/block/golay_siso.h"
#include "codes/soft_bits.h"
#include "codes/transpose.h"

#include <algorithm>
#include <functional>
#include <limits>

namespace gr::afec::binary {
namespace {

constexpr int side = golay_bits, half = side / 2;
constexpr std::size_t square_bytes = half * half / 8, row_bytes = side / 8;
constexpr long default_iterations = 8;

//! The rows that are sent for `n` message bytes: those after them are zero.
constexpr std::size_t sent_rows(std::size_t n) { return half + ceil_div(8 * n, half); }

//! As part of a square of 32: exchanges its off-diagonal quarters, then theirs, and so
//! on.
bit_square transposed(const bit_square& square)
{
    std::uint32_t rows[32] = {};
    std::copy(square.begin(), square.end(), rows + 32 - side);
    std::uint32_t mask = 0xffff;
#pragma GCC unroll 5
    for (int width = 16; width > 0; width /= 2, mask ^= mask << width) {
        for (int top = 0; top < 32; top += 2 * width) {
            for (int i = top; i < top + width; ++i) {
                const std::uint32_t change = (rows[i] ^ rows[i + width] >> width) & mask;
                rows[i] ^= change;
                rows[i + width] ^= change << width;
            }
        }
    }
    bit_square result;
    std::copy_n(rows + 32 - side, side, result.begin());
    return result;
}

bit_square unpacked(const std::uint8_t* coded, std::size_t rows)
{
    bit_square square{};
    for (std::size_t row = 0; row < rows; ++row, coded += row_bytes)
        square[row] = coded[0] << 16 | coded[1] << 8 | coded[2];
    return square;
}

void read_message(const bit_square& square, std::size_t n, std::uint8_t* message)
{
    std::uint8_t bytes[square_bytes];
    for (int row = half, i = 0; row < side; row += 2, i += 3) {
        bytes[i] = square[row] >> 4;
        bytes[i + 1] = square[row] << 4 | (square[row + 1] >> 8 & 15);
        bytes[i + 2] = square[row + 1];
    }
    std::copy_n(bytes, n, message);
}

class golay_product final : public codec
{
public:
    golay_product(std::string name, int iterations)
        : codec({ std::move(name), "golay2x", 0.25, 64, true, "", 24 * 24, 12 * 12 }),
          d_iterations(iterations)
    {
        for (std::uint32_t data = 0; data < d_words.size(); ++data)
            d_words[data] = golay_code().encode(data);
        for (int row = 0; row < half; ++row) {
            for (int above = 0; above < half; ++above)
                d_adds_to[row][above] =
                    -(d_words[0x800 >> row] >> (side - 1 - above) & 1);
        }
    }

private:
    std::size_t do_encoded_length(std::size_t n) const override
    {
        const std::size_t rest = n % square_bytes;
        return 4 * (n - rest) + (rest ? row_bytes * sent_rows(rest) : 0);
    }

    //! The last row stops where its message does, so the bits are the start of the bytes.
    std::size_t do_encoded_bits(std::size_t n_bits) const override
    {
        const std::size_t rest = n_bits % (half * half);
        return 4 * (n_bits - rest) +
               (rest ? half * (side + ceil_div(rest, half)) + rest : 0);
    }

    decode_counts
    do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits) override
    {
        d_filled.assign(llr, llr + do_encoded_bits(n_bits));
        d_filled.resize(8 * do_encoded_length(ceil_div(n_bits, 8)),
                        -std::numeric_limits<float>::infinity());
        return codec::do_decode_bits(d_filled.data(), n_bits, bits);
    }

    //! Encodes the message in the lower right quarter, whatever the rest holds.
    bit_square completed(const bit_square& square) const
    {
        bit_square whole{};
        for (int row = 0; row < half; ++row) {
            const auto coded = whole[half + row] = d_words[square[half + row] & 0xfff];
#pragma GCC unroll 1 // or it is not vectorised
            for (int above = 0; above < half; ++above)
                whole[above] ^= coded & d_adds_to[row][above];
        }
        return whole;
    }

    void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) override
    {
        for (std::size_t start = 0; start < n; start += square_bytes) {
            const std::size_t count = std::min(square_bytes, n - start);
            std::uint8_t bytes[square_bytes] = {};
            std::copy_n(message + start, count, bytes);
            bit_square square{};
            for (int row = half, i = 0; row < side; row += 2, i += 3) {
                square[row] = bytes[i] << 4 | bytes[i + 1] >> 4;
                square[row + 1] = bytes[i + 1] << 8 | bytes[i + 2];
            }
            square = completed(square);
            for (std::size_t row = 0; row < sent_rows(count); ++row) {
                for (int shift = 16; shift >= 0; shift -= 8)
                    *coded++ = square[row] >> shift;
            }
        }
    }

    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override
    {
        return decode_squares(coded, nullptr, n, message);
    }

    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override
    {
        return decode_squares(nullptr, llr, n, message);
    }

    //! A square that is being decoded.
    struct job {
        std::uint8_t* message;
        std::size_t bytes;
        bit_square received;
        int passes; //!< after an odd number, the batch holds it transposed
    };

    // Squares take from one pass to many, so each leaves the batch when it is done, and
    // the next one joins. The input is either `coded` or `llr`.
    decode_counts decode_squares(const std::uint8_t* coded,
                                 const float* llr,
                                 std::size_t n,
                                 std::uint8_t* message)
    {
        d_counts = {};
        for (std::size_t start = 0; start < n; start += square_bytes) {
            const std::size_t bytes = std::min(square_bytes, n - start);
            admit(coded ? coded + 4 * start : nullptr,
                  llr ? llr + 32 * start : nullptr,
                  bytes,
                  message + start);
            while (d_active == square_batch::squares)
                run_pass();
        }
        while (d_active > 0)
            run_pass();
        return d_counts;
    }

    void admit(const std::uint8_t* coded,
               const float* llr,
               std::size_t n,
               std::uint8_t* message)
    {
        const std::size_t rows = sent_rows(n);
        std::uint8_t signs[4 * square_bytes];
        if (llr)
            harden(llr, row_bytes * rows, signs);
        const job& next =
            d_jobs[d_active] = { message, n, unpacked(llr ? signs : coded, rows), 0 };
        if (is_codeword(next.received))
            return deliver(next, next.received, true);

        if (!llr || rows < side) {
            if (llr)
                std::copy_n(llr, side * rows, d_llr.data());
            else
                soften(coded, row_bytes * rows, d_llr.data());
            std::fill(d_llr.begin() + side * rows,
                      d_llr.end(),
                      -std::numeric_limits<float>::infinity());
            llr = d_llr.data();
        }
        start_square(llr, d_batches[d_current], d_active++);
    }

    //! Decodes the columns of every square. Those that are not yet codewords move to the
    //! other batch, transposed, so that their rows come next.
    void run_pass()
    {
        square_batch &batch = d_batches[d_current], &next = d_batches[1 - d_current];
        decode_columns(batch, d_active);
        std::size_t kept = 0;
        for (std::size_t at = 0; at < d_active; ++at) {
            job& own = d_jobs[at];
            const bit_square square = decisions_of(batch, at);
            const bool valid = is_codeword(square); // transposed or not
            if (valid || own.passes + 1 == 2 * d_iterations) {
                deliver(own, own.passes % 2 ? transposed(square) : square, valid);
                continue;
            }
            const auto move = [&](const auto& from, auto& to) {
                constexpr std::size_t stride = square_batch::width;
                transpose_8(
                    &from[0][at * side], stride, side, side, &to[0][kept * side], stride);
            };
            move(batch.channel, next.channel);
            move(batch.extrinsic, next.extrinsic);
            ++own.passes;
            d_jobs[kept++] = own;
        }
        d_active = kept;
        d_current = 1 - d_current;
    }

    void deliver(const job& done, const bit_square& square, bool valid)
    {
        const std::size_t rows = sent_rows(done.bytes);
        read_message(square, done.bytes, done.message);
        d_counts.uncorrectable +=
            !valid ||
            !std::all_of(square.begin() + rows, square.end(), std::logical_not<>());
        const auto bytes = [](const bit_square& bits) {
            return reinterpret_cast<const std::uint8_t*>(bits.data());
        };
        d_counts.corrected +=
            bit_distance(bytes(square), bytes(done.received), rows * sizeof square[0]);
    }

    bool is_codeword(const bit_square& square) const
    {
        const auto is_word = [&](std::uint32_t row) {
            return row == d_words[row & 0xfff];
        };
        return std::all_of(
                   square.begin(), square.end(), is_word) && // mostly fails at once
               square == completed(square);
    }

    const int d_iterations;
    std::vector<float> d_filled; //!< LLRs, with sure zeros to the end of the last row
    std::array<std::uint32_t, 1 << half> d_words;
    //! All ones where a row of the message is a term of a row of parity.
    std::uint32_t d_adds_to[half][half];
    std::array<float, side * side> d_llr;
    square_batch d_batches[2] = {};
    std::array<job, square_batch::squares> d_jobs;
    std::size_t d_current = 0, d_active = 0;
    decode_counts d_counts;
};

} // namespace

codec::sptr make_golay_product(code_options& options)
{
    const long iterations =
        options.number("iterations", 1, 64).value_or(default_iterations);
    return std::make_shared<golay_product>(
        iterations == default_iterations
            ? "golay2x"
            : "golay2x(iterations=" + std::to_string(iterations) + ")",
        iterations);
}

} // namespace gr::afec::binary
