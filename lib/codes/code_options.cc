// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/code_options.h"

#include "codes/text.h"

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace gr::afec {

code_options::code_options(std::string_view stage)
{
    const std::string text = folded(stage);
    const auto open = text.find('(');
    d_name = text.substr(0, open);
    if (open == std::string::npos)
        return;
    if (text.find_first_of("()", open + 1) != text.size() - 1 || text.back() != ')')
        refuse("its options must stand in one pair of parentheses");

    const std::string options = text.substr(open + 1, text.size() - open - 2);
    if (options.empty())
        return;
    for (const auto& option : split(options, ',')) {
        const auto equals = option.find('=');
        if (equals == std::string::npos || equals == 0 || equals + 1 == option.size())
            refuse("write " + in_quotes(option) + " as key=value, with / between items");
        const std::string key = option.substr(0, equals);
        if (!d_untaken.emplace(key, option.substr(equals + 1)).second)
            refuse(in_quotes(key) + " is given twice");
    }
}

std::optional<std::string> code_options::text(const std::string& key)
{
    if (std::find(d_known.begin(), d_known.end(), key) == d_known.end())
        d_known.push_back(key);
    auto option = d_untaken.extract(key);
    if (!option)
        return std::nullopt;
    return std::move(option.mapped());
}

std::vector<std::string> code_options::list(const std::string& key)
{
    const auto value = text(key);
    return value ? split(*value, '/') : std::vector<std::string>{};
}

std::optional<long> code_options::number(const std::string& key, long low, long high)
{
    const auto value = text(key);
    if (!value)
        return std::nullopt;
    return parse(key, *value, low, high);
}

std::vector<long> code_options::numbers(const std::string& key, long low, long high)
{
    std::vector<long> values;
    for (const auto& item : list(key))
        values.push_back(parse(key, item, low, high));
    return values;
}

std::optional<fraction>
code_options::ratio(const std::string& key, fraction low, fraction high)
{
    const auto item = text(key);
    if (!item)
        return std::nullopt;
    const auto value = fraction::parse(*item);
    if (!value || !(low <= *value && *value <= high))
        refuse(key + " must be from " + low.text() + " to " + high.text() +
               ", as a fraction or with up to nine decimal places, not " +
               in_quotes(*item));
    return value;
}

long code_options::parse(const std::string& key,
                         const std::string& item,
                         long low,
                         long high) const
{
    const std::string prefix = item.substr(0, 2);
    const int base = prefix == "0x" ? 16 : prefix == "0o" ? 8 : prefix == "0b" ? 2 : 10;
    if (base == 10 && item.size() > 1 && item[0] == '0')
        refuse(key + " has the leading zero of " + in_quotes(item) +
               "; drop it for decimal, or write 0o for octal");

    long value = 0;
    const char* end = item.data() + item.size();
    const auto read =
        std::from_chars(item.data() + (base == 10 ? 0 : 2), end, value, base);
    if (read.ec != std::errc{} || read.ptr != end || value < low || value > high)
        refuse(key + " must be a whole number from " + std::to_string(low) + " to " +
               std::to_string(high) + ", not " + in_quotes(item));
    return value;
}

void code_options::refuse(const std::string& reason) const
{
    throw std::invalid_argument("code " + in_quotes(d_name) + ": " + reason);
}

void code_options::finish() const
{
    if (!d_untaken.empty())
        refuse("there is no option " + in_quotes(d_untaken.begin()->first) +
               "; it takes " + (d_known.empty() ? "none" : joined(d_known, ", ")));
}

} // namespace gr::afec
