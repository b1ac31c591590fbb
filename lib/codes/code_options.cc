// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/code_options.h"

#include "codes/text.h"

#include <algorithm>
#include <charconv>
#include <stdexcept>

namespace gr::afec {
namespace {

//! Turns the start of `rs(255,223)` into n=255,k=223.
void name_sizes(const std::string& code, std::vector<std::string>& options)
{
    const auto is_number = [](const std::string& option) {
        const std::string text = folded(option);
        return !text.empty() && text.find_first_not_of("0123456789") == text.npos;
    };
    if ((code == "rs" || code == "bch" || code == "cyclic") && options.size() >= 2 &&
        is_number(options[0]) && is_number(options[1])) {
        options[0].insert(0, "n=");
        options[1].insert(0, "k=");
    }
}

} // namespace

code_options::code_options(std::string_view stage)
{
    const std::string text = folded(stage);
    const auto open = text.find('(');
    d_name = text.substr(0, open);
    if (open == std::string::npos)
        return;
    const bool names_file = text.find("alist=") != text.npos; // which may hold more pairs
    const bool is_nested = text.find_first_of("()", open + 1) != text.size() - 1;
    if ((is_nested && !names_file) || text.back() != ')')
        refuse("its options must stand in one pair of parentheses");

    if (open + 2 == text.size())
        return;
    const auto first = stage.find('(') + 1;
    auto options = split(stage.substr(first, stage.rfind(')') - first), ',');
    name_sizes(d_name, options);
    for (const auto& typed : options) {
        const std::string option = folded(typed);
        const auto equals = option.find('=');
        if (equals == std::string::npos || equals == 0 || equals + 1 == option.size())
            refuse("write " + in_quotes(option) + " as key=value, with / between items");
        const std::string key = option.substr(0, equals);
        if (!d_untaken.emplace(key, typed.substr(typed.find('=') + 1)).second)
            refuse(in_quotes(key) + " is given twice");
    }
}

std::optional<std::string> code_options::text(const std::string& key)
{
    const auto value = verbatim(key);
    return value ? std::optional(folded(*value)) : std::nullopt;
}

std::optional<std::string> code_options::verbatim(const std::string& key)
{
    if (std::find(d_known.begin(), d_known.end(), key) == d_known.end())
        d_known.push_back(key);
    auto option = d_untaken.extract(key);
    if (!option)
        return std::nullopt;
    constexpr auto spaces = " \t\n\v\f\r";
    const std::string& value = option.mapped();
    const auto first = value.find_first_not_of(spaces);
    return value.substr(first, value.find_last_not_of(spaces) + 1 - first);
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
