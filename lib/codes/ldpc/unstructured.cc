// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/unstructured.h"

#include <numeric>

namespace gr::afec::ldpc {
namespace {

//! Smaller circulants leave so many lanes empty that bundles are faster.
constexpr std::uint32_t least_lifting = 16;

constexpr std::uint32_t bundle_checks = widest_vector;

//! Whether each check, but the first of a square, is the one before it rotated by one.
bool is_quasi_cyclic(const graph& checks, std::uint32_t z)
{
    const auto by_column = [](circulant a, circulant b) { return a.column < b.column; };
    for (std::size_t r = 1; r < checks.rows(); ++r) {
        const row_view before = checks.row(r - 1), row = checks.row(r);
        const auto moves_on = [&](circulant c) {
            const circulant next = { c.column / z * z + (c.column + 1) % z, 0 };
            return std::binary_search(row.begin(), row.end(), next, by_column);
        };
        if (r % z > 0 && (row.degree != before.degree ||
                          !std::all_of(before.begin(), before.end(), moves_on)))
            return false;
    }
    return true;
}

//! Puts each check, the longest first, in the first group that has room and none of its
//! bits.
std::vector<std::vector<row_view>> disjoint_groups(const graph& checks)
{
    std::vector<row_view> rows;
    for (std::size_t r = 0; r < checks.rows(); ++r)
        rows.push_back(checks.row(r));
    std::stable_sort(
        rows.begin(), rows.end(), [](auto& a, auto& b) { return a.degree > b.degree; });

    std::vector<std::vector<row_view>> groups;
    std::vector<std::vector<bool>> covered;
    for (const row_view& row : rows) {
        // Filling a check up to twice its length would cost more than it saves.
        const auto fits = [&](std::size_t g) {
            return groups[g].size() < bundle_checks &&
                   groups[g][0].degree < 2 * row.degree &&
                   std::none_of(
                       row.begin(),
                       row.end(),
                       [&](circulant c) { return covered[g][c.column]; });
        };
        std::size_t g = 0;
        while (g < groups.size() && !fits(g))
            ++g;
        if (g == groups.size()) {
            groups.emplace_back();
            covered.emplace_back(checks.columns);
        }
        groups[g].push_back(row);
        for (const circulant c : row)
            covered[g][c.column] = true;
    }
    return groups;
}

} // namespace

graph with_circulants(const graph& checks)
{
    const std::uint32_t common = std::gcd(checks.columns, checks.rows());
    for (std::uint32_t z = common; z >= least_lifting; --z) {
        if (common % z != 0 || !is_quasi_cyclic(checks, z))
            continue;
        graph lifted;
        lifted.lifting = z;
        lifted.columns = checks.columns / z;
        for (std::size_t r = 0; r < checks.rows(); r += z) {
            std::vector<circulant> row;
            for (const circulant c : checks.row(r))
                row.push_back({ c.column / z, c.column % z });
            lifted.add_row(row);
        }
        return lifted;
    }
    return checks;
}

bundled_graph in_bundles(const graph& checks)
{
    constexpr std::uint32_t z = bundle_checks;
    const auto place_of = [](std::uint32_t bit) -> std::uint32_t {
        return bit / z * column_bytes(z) + bit % z;
    };
    const std::uint32_t spare_place = z; // in the first column's wrap, which is not read

    bundled_graph result;
    graph& rows = result.rows;
    rows.lifting = z;
    rows.columns = rows.message_columns = (checks.columns + z - 1) / z;
    for (const auto& group : disjoint_groups(checks)) {
        bundle next = { group.size(), {}, spare_place };
        std::vector<circulant> row;
        for (std::uint32_t e = 0; e < group[0].degree; ++e) {
            row.push_back({ std::uint32_t(rows.message_columns + e), 0 });
            for (const row_view& check : group)
                next.places.push_back(e < check.degree ? place_of(check.first[e].column)
                                                       : spare_place);
        }
        rows.columns = std::max(rows.columns, rows.message_columns + row.size());
        rows.add_row(row);
        result.bundles.push_back(std::move(next));
    }
    return result;
}

} // namespace gr::afec::ldpc
