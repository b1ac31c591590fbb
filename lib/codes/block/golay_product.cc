// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/block/golay_product.h"

#include "codes/block/definitions.h"
#include "codes/block/golay_siso.h"
#include "codes/soft_bits.h"

#include <algorithm>
#include <functional>
#include <limits>

namespace gr::afec::binary {
namespace {

constexpr int side = soft_square::size, half = side / 2;
constexpr std::size_t square_bytes = half * half / 8, row_bytes = side / 8;
constexpr long default_iterations = 8;

//! The rows that are sent for `n` message bytes: those after them are zero.
constexpr std::size_t sent_rows(std::size_t n) { return half + ceil_div(8 * n, half); }

bit_square transposed(const bit_square& square)
{
    bit_square result{};
    for (int column = 0; column < side; ++column) {
        for (int row = 0; row < side; ++row)
            result[column] |= (square[row] >> (side - 1 - column) & 1)
                              << (side - 1 - row);
    }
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
            const auto column = d_words[0x800 >> row];
            for (int above = 0; above < half; ++above)
                whole[above] ^= coded & -(column >> (side - 1 - above) & 1);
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
        decode_counts counts;
        for (std::size_t start = 0; start < n; start += square_bytes) {
            const std::size_t count = std::min(square_bytes, n - start);
            counts += decode_square(coded + 4 * start, nullptr, count, message + start);
        }
        return counts;
    }

    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override
    {
        decode_counts counts;
        for (std::size_t start = 0; start < n; start += square_bytes) {
            const std::size_t count = std::min(square_bytes, n - start);
            std::uint8_t signs[4 * square_bytes];
            harden(llr + 32 * start, row_bytes * sent_rows(count), signs);
            counts += decode_square(signs, llr + 32 * start, count, message + start);
        }
        return counts;
    }

    //! Decodes a square of `n` bytes from hard decisions, and their LLRs unless null.
    decode_counts decode_square(const std::uint8_t* coded,
                                const float* llr,
                                std::size_t n,
                                std::uint8_t* message)
    {
        const std::size_t rows = sent_rows(n);
        const bit_square received = unpacked(coded, rows);
        bit_square square = received;
        bool repaired = square == completed(square);
        if (!repaired) {
            load_channel(coded, llr, n);
            repaired =
                iterate(square) &&
                std::all_of(square.begin() + rows, square.end(), std::logical_not<>());
        }
        read_message(square, n, message);
        decode_counts counts{ 0, !repaired };
        for (std::size_t row = 0; row < rows; ++row)
            counts.corrected += weight(square[row] ^ received[row]);
        return counts;
    }

    void load_channel(const std::uint8_t* coded, const float* llr, std::size_t n)
    {
        const std::size_t sent_bits = side * sent_rows(n);
        if (!llr)
            soften(coded, sent_bits / 8, d_llr.data());
        else
            std::copy_n(llr, sent_bits, d_llr.data());
        std::fill(d_llr.begin() + sent_bits,
                  d_llr.end(),
                  -std::numeric_limits<float>::infinity());
        quantise(d_llr.data(), d_channel[0]);
    }

    //! Decodes columns and rows in turn, each with what the other learned, until the
    //! decisions form a codeword. Says whether they did.
    bool iterate(bit_square& square)
    {
        d_prior = {};
        for (int pass = 0;; ++pass) {
            decode_columns(d_channel[pass % 2], d_prior, d_extrinsic, square);
            const bool valid = square == completed(square); // transposed or not
            if (valid || pass + 1 == 2 * d_iterations) {
                if (pass % 2)
                    square = transposed(square);
                return valid;
            }
            if (pass == 0)
                transpose(d_channel[0], d_channel[1]);
            transpose(d_extrinsic, d_prior);
        }
    }

    const int d_iterations;
    std::vector<float> d_filled; //!< LLRs, with sure zeros to the end of the last row
    std::array<std::uint32_t, 1 << half> d_words;
    std::array<float, side * side> d_llr;
    soft_square d_channel[2] = {}; //!< as received, and transposed
    soft_square d_prior = {}, d_extrinsic = {};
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
