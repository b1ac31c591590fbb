// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/linear_code.h>

#include "codes/block/bits.h"
#include "codes/text.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace gr::afec {
namespace {

using namespace binary;

[[noreturn]] void refuse(const std::string& matrix_name, const std::string& reason)
{
    throw std::invalid_argument("the " + matrix_name + " matrix " + reason);
}

//! The width of a matrix, once it is known to be one.
std::ptrdiff_t checked_width(const linear_code::matrix& rows, const std::string& name)
{
    if (rows.empty() || rows.front().empty())
        refuse(name, "is empty");
    for (const auto& row : rows) {
        if (row.find_first_not_of("01") != std::string::npos)
            refuse(name, "has the row " + in_quotes(row) + "; write only 0 and 1");
        if (row.size() != rows.front().size())
            refuse(name,
                   "has rows of " + std::to_string(rows.front().size()) + " and of " +
                       std::to_string(row.size()) + " bits; make them equal");
    }
    return rows.front().size();
}

void check_size(std::ptrdiff_t n, std::ptrdiff_t k, const std::string& name)
{
    const auto gives = "gives n = " + std::to_string(n) + " and k = " + std::to_string(k);
    if (k < 1 || k >= n)
        refuse(name, gives + "; it needs fewer rows than columns");
    if (n > linear_code::max_length || n - k > linear_code::max_parity_bits)
        refuse(name,
               gives + ", over the limit of " + std::to_string(linear_code::max_length) +
                   " for n or " + std::to_string(linear_code::max_parity_bits) +
                   " for n - k");
}

std::vector<word> as_words(const linear_code::matrix& text)
{
    std::vector<word> rows;
    for (const auto& line : text) {
        word& row = rows.emplace_back();
        for (const char c : line)
            row = row << 1 | (c == '1');
    }
    return rows;
}

std::string code_string(const std::string& name, const linear_code::matrix& rows)
{
    return "linear(" + name + "=" + joined(rows, "/") + ")";
}

enum class side { left, right };

//! A matrix in reduced row echelon form. Pivots go to its columns of weight one first, so
//! that an identity in it is kept, and otherwise lie as far as they can to one side.
class echelon
{
public:
    struct row {
        word bits;
        word sources; //!< the given rows that it is the sum of
        int pivot;
    };

    echelon(const std::vector<word>& given, int n, side first, const std::string& name)
        : d_n(n)
    {
        for (const word bits : given)
            rows.push_back({ bits, place(rows.size(), given.size()), -1 });
        std::vector<int> columns(n);
        std::iota(columns.begin(), columns.end(), 0);
        if (first == side::right)
            std::reverse(columns.begin(), columns.end());
        std::stable_partition(columns.begin(), columns.end(), [&](int column) {
            return std::count_if(given.begin(), given.end(), [&](word bits) {
                       return bits & place(column, n);
                   }) == 1;
        });
        for (const int column : columns)
            eliminate(column);

        for (std::size_t i = 0; i < rows.size(); ++i) {
            if (rows[i].pivot < 0)
                refuse(name,
                       "has dependent rows: row " + std::to_string(i + 1) +
                           " is zero or a sum of others; remove it");
        }
        std::sort(rows.begin(), rows.end(), [](const row& a, const row& b) {
            return a.pivot < b.pivot;
        });
    }

    //! A basis of the orthogonal words: one for each column without a pivot, in order.
    std::vector<word> null_space() const
    {
        std::vector<word> basis;
        for (const int column : free_columns) {
            word& bits = basis.emplace_back(place(column, d_n));
            for (const auto& r : rows)
                bits |= r.bits & place(column, d_n) ? place(r.pivot, d_n) : 0;
        }
        return basis;
    }

    std::vector<row> rows;
    std::vector<int> free_columns;

private:
    void eliminate(int column)
    {
        const word bit = place(column, d_n);
        const auto chosen = std::find_if(rows.begin(), rows.end(), [&](const row& r) {
            return r.pivot < 0 && r.bits & bit;
        });
        if (chosen == rows.end()) {
            free_columns.insert(
                std::upper_bound(free_columns.begin(), free_columns.end(), column),
                column);
            return;
        }
        chosen->pivot = column;
        for (auto& r : rows) {
            if (&r != &*chosen && r.bits & bit) {
                r.bits ^= chosen->bits;
                r.sources ^= chosen->sources;
            }
        }
    }

    int d_n;
};

//! The MacWilliams identity: 2^(n-k) A(z) is the sum over the dual code's words, of
//! weight w, of (1 - z)^w (1 + z)^(n-w). Terms wrap around, but the sums are below 2^n.
std::vector<word> weights_from_dual(const std::vector<word>& check, int n)
{
    std::vector<std::uint32_t> dual(n + 1);
    for (word x = 0; x >> check.size() == 0; ++x)
        ++dual[weight(times(x, check))];

    std::vector<word> weights(n + 1);
    for (int w = 0; w <= n; ++w) {
        std::vector<word> term(n + 1);
        term[0] = dual[w];
        for (int factor = 0; dual[w] && factor < n; ++factor) {
            for (int i = factor + 1; i > 0; --i)
                term[i] += factor < w ? -term[i - 1] : term[i - 1];
        }
        for (int i = 0; i <= n; ++i)
            weights[i] += term[i];
    }
    for (word& count : weights)
        count >>= check.size();
    return weights;
}

//! Searches the syndromes breadth first, one more error at a time.
std::vector<word> coset_leaders(const linear_code& code)
{
    std::vector<std::uint32_t> columns, found{ 0 };
    for (int position = 0; position < code.n(); ++position)
        columns.push_back(code.syndrome(place(position, code.n())));
    std::vector<word> leaders(std::size_t{ 1 } << code.check().size());
    for (std::size_t i = 0; found.size() < leaders.size(); ++i) {
        for (int position = 0; position < code.n(); ++position) {
            const auto next = found[i] ^ columns[position];
            if (next != 0 && leaders[next] == 0) {
                leaders[next] = leaders[found[i]] | place(position, code.n());
                found.push_back(next);
            }
        }
    }
    return leaders;
}

} // namespace

linear_code linear_code::from_generator(const matrix& generator)
{
    const auto n = checked_width(generator, "generator");
    check_size(n, generator.size(), "generator");
    return linear_code(code_string("generator", generator), n, as_words(generator), {});
}

linear_code linear_code::from_parity(const matrix& parity)
{
    const std::ptrdiff_t k = parity.size(), n = k + checked_width(parity, "parity");
    check_size(n, k, "parity");
    auto generator = as_words(parity);
    for (int i = 0; i < k; ++i)
        generator[i] = generator[i] << k | place(i, k);
    return linear_code(code_string("parity", parity), n, generator, {});
}

linear_code linear_code::from_check(const matrix& check)
{
    const auto n = checked_width(check, "check");
    check_size(n, n - check.size(), "check");
    const auto rows = as_words(check);
    return linear_code(code_string("check", check),
                       n,
                       echelon(rows, n, side::left, "check").null_space(),
                       rows);
}

linear_code::linear_code(std::string code,
                         int n,
                         std::vector<word> generator,
                         std::vector<word> check)
    : d_code(std::move(code)),
      d_n(n),
      d_generator(std::move(generator)),
      d_check(std::move(check)),
      d_readers(n)
{
    const echelon systematic(d_generator, n, side::right, "generator");
    if (d_check.empty())
        d_check = systematic.null_space();
    for (const auto& row : systematic.rows) {
        d_readers[row.pivot] = row.sources;
        word& bits = d_parity.emplace_back();
        for (const int column : systematic.free_columns)
            bits = bits << 1 | ((row.bits & place(column, n)) != 0);
    }
    d_weights = weights_from_dual(d_check, n);
    d_distance = 1;
    while (d_weights[d_distance] == 0)
        ++d_distance;
    d_leaders = coset_leaders(*this);
}

word linear_code::encode(word message) const noexcept
{
    return times(message, d_generator);
}

std::uint32_t linear_code::syndrome(word received) const noexcept
{
    std::uint32_t bits = 0;
    for (const word row : d_check)
        bits = bits << 1 | (weight(received & row) & 1);
    return bits;
}

word linear_code::message_of(word codeword) const noexcept
{
    return times(codeword, d_readers);
}

linear_code::repair linear_code::decode(word received) const noexcept
{
    const auto found = syndrome(received);
    const bool uncorrectable = 2 * weight(d_leaders[found]) >= d_distance;
    const word error = uncorrectable ? 0 : d_leaders[found];
    return { message_of(received ^ error), error, found, uncorrectable };
}

} // namespace gr::afec
