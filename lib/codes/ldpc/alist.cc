// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/alist.h"

#include <gnuradio/afec/checks.h>

#include "codes/text.h"

#include <charconv>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <numeric>
#include <stdexcept>

namespace gr::afec::ldpc {
namespace {

constexpr std::size_t max_side = 16384, max_ones = 1 << 18, max_file_bytes = 16 << 20;

std::string text_of(const std::string& path)
{
    if (path.find('\0') != path.npos)
        throw std::invalid_argument("its name holds a zero byte");
    std::error_code error;
    const auto size = std::filesystem::file_size(path, error);
    if (error)
        throw std::invalid_argument(error.message());
    if (size > max_file_bytes)
        throw std::invalid_argument("it is over the limit of " +
                                    std::to_string(max_file_bytes >> 20) + " MiB");
    std::ifstream file(path, std::ios::binary);
    if (!file)
        throw std::invalid_argument("it cannot be opened for reading");
    std::string text(std::istreambuf_iterator<char>(file), {});

    // Digits are ASCII, so UTF-16 is that and zero bytes.
    for (const std::string_view mark : { "\xef\xbb\xbf", "\xff\xfe", "\xfe\xff" }) {
        if (text.compare(0, mark.size(), mark) != 0)
            continue;
        text.erase(0, mark.size());
        if (mark.size() == 2)
            text.erase(std::remove(text.begin(), text.end(), '\0'), text.end());
    }
    return text;
}

//! The whole numbers in a text, between spaces, commas or semicolons. A # starts a
//! comment.
class numbers
{
public:
    explicit numbers(std::string text) : d_text(std::move(text)) {}

    std::size_t next(const char* what, std::size_t least, std::size_t most)
    {
        const std::string_view word = peek();
        if (word.empty())
            refuse(std::string("the file ends where it needs ") + what);
        std::size_t value = 0;
        const char* const end = word.data() + word.size();
        const auto read = std::from_chars(word.data(), end, value);
        if (read.ec != std::errc{} || read.ptr != end || value < least || value > most)
            refuse(std::string(what) + " must be a whole number from " +
                   std::to_string(least) + " to " + std::to_string(most) + ", not " +
                   in_quotes(word));
        d_at += word.size();
        return value;
    }

    //! Many files fill each list up with zeros.
    void skip_zeros()
    {
        while (peek() == "0")
            ++d_at;
    }

    bool has_ended() { return peek().empty(); }

    [[noreturn]] void refuse(const std::string& reason) const
    {
        const auto line = 1 + std::count(d_text.begin(), d_text.begin() + d_at, '\n');
        throw std::invalid_argument("line " + std::to_string(line) + ": " + reason);
    }

private:
    std::string_view peek()
    {
        constexpr auto separators = " \t\r\n,;\x1a";
        while (true) {
            d_at = std::min(d_text.find_first_not_of(separators, d_at), d_text.size());
            if (d_text[d_at] != '#')
                break;
            d_at = d_text.find_first_of("\r\n", d_at);
        }
        return std::string_view(d_text).substr(
            d_at, d_text.find_first_of(separators, d_at) - d_at);
    }

    const std::string d_text;
    std::size_t d_at = 0;
};

using indices = std::vector<std::uint32_t>;

indices read_weights(numbers& file, const char* what, std::size_t count, std::size_t most)
{
    indices weights(count);
    for (auto& weight : weights)
        weight = file.next(what, 0, most);
    if (std::accumulate(weights.begin(), weights.end(), std::size_t{}) > max_ones)
        file.refuse("the matrix has more ones than the limit of " +
                    std::to_string(max_ones));
    return weights;
}

//! Returns the list in order, counted from 0.
indices read_list(numbers& file, const char* what, std::size_t weight, std::size_t most)
{
    indices list(weight);
    for (auto& index : list) {
        file.skip_zeros();
        index = file.next(what, 1, most) - 1;
    }
    std::sort(list.begin(), list.end());
    if (const auto twice = std::adjacent_find(list.begin(), list.end());
        twice != list.end())
        file.refuse(std::to_string(*twice + 1) + " is listed twice");
    return list;
}

} // namespace

graph read_alist(const std::string& path)
{
    numbers file(text_of(path));
    const std::size_t columns = file.next("the number of columns", 2, max_side);
    const std::size_t rows = file.next("the number of rows", 1, max_side);
    file.next("the largest weight of a column", 1, rows);
    file.next("the largest weight of a row", 1, columns);
    const indices column_weights = read_weights(file, "a column's weight", columns, rows);
    const indices row_weights = read_weights(file, "a row's weight", rows, columns);

    std::vector<indices> by_row(rows);
    for (std::size_t column = 0; column < columns; ++column) {
        for (const auto row :
             read_list(file, "a row's number", column_weights[column], rows))
            by_row[row].push_back(column);
    }
    graph checks;
    checks.columns = columns;
    for (std::size_t row = 0; row < rows; ++row) {
        if (read_list(file, "a column's number", row_weights[row], columns) !=
            by_row[row])
            file.refuse("the list of row " + std::to_string(row + 1) +
                        " disagrees with those of the columns");
        for (const auto column : by_row[row])
            checks.circulants.push_back({ column, 0 });
        if (!by_row[row].empty())
            checks.row_ends.push_back(checks.circulants.size());
    }
    file.skip_zeros();
    if (!file.has_ended())
        file.refuse("there is more after the last row");
    return checks;
}

std::uint32_t matrix_crc(const graph& checks)
{
    std::vector<std::string> lines(checks.rows());
    for (std::size_t row = 0; row < lines.size(); ++row) {
        for (const auto& one : checks.row(row))
            lines[row] += std::to_string(one.column + 1) + " ";
        lines[row].back() = '\n';
    }
    std::sort(lines.begin(), lines.end());
    const std::string text = joined(lines, "");
    return crc32(reinterpret_cast<const std::uint8_t*>(text.data()), text.size());
}

} // namespace gr::afec::ldpc
