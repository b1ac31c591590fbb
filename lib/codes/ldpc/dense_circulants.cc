// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/dense_circulants.h"

#include "codes/ldpc/fixed_codec.h"
#include "codes/packing.h"

#include <stdexcept>

namespace gr::afec::ldpc {
namespace {

constexpr std::size_t chunk_words = 8, chunk_bytes = 8 * chunk_words;

//! sum += a b
void add_product(const first_row& a, const first_row& b, first_row& sum)
{
    const std::size_t z = a.size();
    if (std::count(b.begin(), b.end(), 1) == 0)
        return;
    for (std::size_t i = 0; i < z; ++i) {
        if (a[i])
            add_rotated(b.data(), (z - i) % z, z, sum.data());
    }
}

first_row product(const first_row& a, const first_row& b)
{
    first_row result(a.size());
    add_product(a, b, result);
    return result;
}

// With Z a power of two, a^Z is a's weight modulo 2. So a polynomial of odd weight has
// the inverse a^(Z - 1) = a a^2 a^4 ... a^(Z/2).
bool has_inverse(const first_row& a) { return std::count(a.begin(), a.end(), 1) % 2; }

first_row inverse(first_row a)
{
    first_row result = a;
    for (std::size_t power = 2; power < a.size(); power *= 2) {
        a = product(a, a);
        result = product(a, result);
    }
    return result;
}

} // namespace

dense_circulants::dense_circulants(const std::vector<first_row>& circulants,
                                   std::size_t columns)
    : d_z(circulants[0].size()),
      d_rows(circulants.size() / columns),
      d_columns(columns),
      d_span((bytes_for(d_z) + chunk_bytes - 1) / chunk_bytes * chunk_bytes),
      d_stride(bytes_for(d_z) + d_span),
      d_copies(circulants.size() * 8 * d_stride),
      d_starts(d_rows * d_z + 1),
      d_sum(d_span)
{
    first_row repeated(8 * d_stride + 8);
    std::uint8_t* copy = d_copies.data();
    for (const first_row& row : circulants) {
        for (std::size_t i = 0; i < repeated.size(); ++i)
            repeated[i] = row[i % d_z];
        for (std::size_t skip = 0; skip < 8; ++skip, copy += d_stride)
            pack_bits(&repeated[skip], 8 * d_stride, copy);
    }
}

void dense_circulants::multiply(const std::uint8_t* bits, std::uint8_t* product)
{
    // 1. List where the rows that are added start, in the first column.
    const std::size_t z = d_z, stride = d_stride;
    std::uint32_t* const starts = d_starts.data();
    std::size_t count = 0;
    for (std::size_t row = 0; row < d_rows; ++row) {
        const std::size_t first_copy = row * d_columns * 8;
        for (std::size_t i = 0; i < z; ++i) {
            const std::size_t from = i == 0 ? 0 : z - i;
            starts[count] = (first_copy + from % 8) * stride + from / 8;
            count += *bits++;
        }
    }

    // 2. Add them, in chunks that stay in registers.
    for (std::size_t column = 0; column < d_columns; ++column) {
        for (std::size_t at = 0; at < d_span; at += chunk_bytes) {
            const std::uint8_t* const copies = &d_copies[column * 8 * stride + at];
            std::uint64_t sum[chunk_words] = {};
            for (std::size_t i = 0; i < count; ++i) {
                for (std::size_t w = 0; w < chunk_words; ++w) {
                    std::uint64_t added;
                    std::memcpy(&added, copies + starts[i] + 8 * w, 8);
                    sum[w] ^= added;
                }
            }
            std::memcpy(&d_sum[at], sum, chunk_bytes);
        }
        unpack_bits(d_sum.data(), z, product + column * z);
    }
}

// Gauss-Jordan elimination on [H | I]. A circulant with shift s multiplies by x^-s.
dense_circulants solver_for(const graph& checks, std::size_t columns)
{
    const std::size_t size = checks.rows(), z = checks.lifting;
    std::vector matrix(size, std::vector(2 * size, first_row(z)));
    for (std::size_t r = 0; r < size; ++r) {
        for (const circulant c : checks.row(r))
            matrix[r][c.column][(z - c.shift) % z] ^= 1;
        matrix[r][size + r][0] = 1;
    }
    // From the last column, so that the rows which are not wanted can be left behind.
    for (std::size_t c = size; c-- > 0;) {
        const auto rest = matrix.begin() + c + 1;
        const auto pivot = std::find_if(
            matrix.begin(), rest, [&](auto& row) { return has_inverse(row[c]); });
        if (pivot == rest)
            throw std::logic_error("the parity columns of a graph are not independent");
        pivot->swap(matrix[c]);
        const first_row scale = inverse(matrix[c][c]);
        for (first_row& entry : matrix[c])
            entry = product(scale, entry);
        for (std::size_t r = 0; r < std::max(c, columns); ++r) {
            const first_row weight = matrix[r][c];
            for (std::size_t i = 0; r != c && i < 2 * size; ++i)
                add_product(weight, matrix[c][i], matrix[r][i]);
        }
    }
    std::vector<first_row> circulants;
    for (std::size_t check = 0; check < size; ++check) {
        for (std::size_t c = 0; c < columns; ++c)
            circulants.push_back(matrix[c][size + check]);
    }
    return { circulants, columns };
}

} // namespace gr::afec::ldpc
