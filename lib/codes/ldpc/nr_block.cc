// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/nr_block.h"

#include "codes/packing.h"

#include <algorithm>
#include <numeric>
#include <random>
#include <tuple>

namespace gr::afec::ldpc {
namespace {

//! The lifting sizes of set i are set_bases[i] times a power of two.
constexpr std::size_t set_bases[] = { 2, 3, 5, 7, 9, 11, 13, 15 };

//! The smallest size of any set that is no less than `least`.
std::size_t lifting_from(std::size_t least)
{
    std::size_t smallest = SIZE_MAX;
    for (std::size_t size : set_bases) {
        while (size < least)
            size *= 2;
        smallest = std::min(smallest, size);
    }
    return smallest;
}

std::size_t set_of(std::size_t lifting)
{
    while (lifting % 2 == 0)
        lifting /= 2;
    return lifting / 2;
}

} // namespace

bool block_shape::operator==(const block_shape& other) const
{
    const auto fields = [](const block_shape& s) {
        return std::tie(s.base,
                        s.message_bits,
                        s.sent_bits,
                        s.lifting,
                        s.copies,
                        s.redundancy_version);
    };
    return fields(*this) == fields(other);
}

block_shape
standard_shape(const base_graph& base, std::size_t message_bits, std::size_t sent_bits)
{
    // TS 38.212, 5.2.2
    const std::size_t columns = &base == &base_graph_1 ? 22
                                : message_bits > 640   ? 10
                                : message_bits > 560   ? 9
                                : message_bits > 192   ? 8
                                                       : 6;
    return {
        &base, message_bits, sent_bits, lifting_from(ceil_div(message_bits, columns))
    };
}

block_shape long_shape(const base_graph& base,
                       std::size_t columns,
                       std::size_t message_bits,
                       std::size_t sent_bits)
{
    const std::size_t column_bits = ceil_div(message_bits, columns);
    const std::size_t copies = ceil_div(column_bits, max_nr_lifting);
    const std::size_t lifting = lifting_from(ceil_div(column_bits, copies));
    return { &base, message_bits, sent_bits, lifting, copies };
}

void nr_block::arrange(const block_shape& shape)
{
    d_shape = shape;
    select_bits();
    shuffle_copies();
    lift();
}

// Goes round the codeword from the version's start, past punctured bits and fillers.
void nr_block::select_bits()
{
    const base_graph& base = *d_shape.base;
    const std::size_t width = d_shape.column_bits();
    const std::size_t start = punctured_columns * width, end = base.columns() * width;
    const std::size_t parity_start = base.message_columns * width;
    std::size_t at = start + base.version_starts[d_shape.redundancy_version] * width;
    d_runs.clear();
    for (std::size_t sent = 0; sent < d_shape.sent_bits;) {
        if (at >= d_shape.message_bits)
            at = std::max(at, parity_start);
        const std::size_t stop = at < parity_start ? d_shape.message_bits : end;
        const std::size_t count = std::min(stop - at, d_shape.sent_bits - sent);
        d_runs.push_back({ at, sent, count });
        sent += count;
        at = stop == end ? start : stop;
    }
}

bool nr_block::is_sent(std::size_t column) const
{
    const std::size_t z = d_shape.lifting;
    return std::any_of(d_runs.begin(), d_runs.end(), [&](const bit_run& run) {
        return run.codeword_at < (column + 1) * z &&
               run.codeword_at + run.count > column * z;
    });
}

// The encoder needs each copy to keep its own staircase and identity.
void nr_block::shuffle_copies()
{
    const base_graph& base = *d_shape.base;
    const std::size_t copies = d_shape.copies;
    d_joined_copies.resize((base.end() - base.begin()) * copies);
    std::uint32_t* order = d_joined_copies.data();
    std::minstd_rand random;
    for (const base_entry& entry : base) {
        std::iota(order, order + copies, 0);
        if (entry.column <
            base.message_columns + (entry.row < core_rows ? 0 : core_rows)) {
            for (std::size_t i = 1; i < copies; ++i)
                std::swap(order[i], order[random() % (i + 1)]);
        }
        order += copies;
    }
}

void nr_block::lift()
{
    const base_graph& base = *d_shape.base;
    const std::uint32_t z = d_shape.lifting, copies = d_shape.copies;
    const std::size_t set = set_of(z), first_parity = base.message_columns * copies;
    d_checks.lifting = z;
    // Without the first two columns, some rows would have nothing to check.
    d_checks.message_columns =
        std::max<std::size_t>(ceil_div(d_shape.message_bits, z), 2);
    d_checks.punctured_columns = punctured_columns * copies;
    d_checks.circulants.clear();
    d_checks.row_ends.clear();

    const auto add_row = [&](const base_entry* entry, std::size_t row, std::size_t copy) {
        for (; entry != base.end() && entry->row == row; ++entry) {
            const std::uint32_t column =
                entry->column * copies +
                d_joined_copies[(entry - base.begin()) * copies + copy];
            if (column < d_checks.message_columns || column >= first_parity)
                d_checks.circulants.push_back({ column, entry->shifts[set] % z });
        }
        d_checks.row_ends.push_back(d_checks.circulants.size());
    };
    const base_entry* first = base.begin();
    for (std::size_t row = 0; row < base.rows; ++row) {
        while (first->row < row)
            ++first;
        for (std::size_t copy = 0; copy < copies; ++copy) {
            const std::size_t own_column = first_parity + row * copies + copy;
            if (row < core_rows || is_sent(own_column)) {
                add_row(first, row, copy);
                d_checks.columns = own_column + 1;
            }
        }
    }
}

} // namespace gr::afec::ldpc
