// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/fraction.h"

#include <charconv>
#include <numeric>

namespace gr::afec {
namespace {

constexpr std::size_t max_places = 9;

std::optional<std::uint32_t> whole_number(std::string_view digits)
{
    std::uint32_t value = 0;
    const char* const end = digits.data() + digits.size();
    const auto read = std::from_chars(digits.data(), end, value);
    if (read.ec != std::errc{} || read.ptr != end)
        return std::nullopt;
    return value;
}

} // namespace

std::optional<fraction> fraction::parse(std::string_view text)
{
    const std::size_t mark = text.find_first_of("/.");
    const std::string before(text.substr(0, mark));
    const std::string after(mark == text.npos ? "" : text.substr(mark + 1));
    const bool is_decimal = mark == text.npos || text[mark] == '.';
    if (is_decimal && after.size() > max_places)
        return std::nullopt;
    const auto top = whole_number(is_decimal ? before + after : before);
    const auto bottom =
        whole_number(is_decimal ? "1" + std::string(after.size(), '0') : after);
    if (!top || !bottom || *bottom == 0)
        return std::nullopt;
    const std::uint32_t common = std::gcd(*top, *bottom);
    return fraction{ *top / common, *bottom / common };
}

std::string fraction::text() const
{
    return std::to_string(numerator) + "/" + std::to_string(denominator);
}

} // namespace gr::afec
