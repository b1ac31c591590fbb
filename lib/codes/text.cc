// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/text.h"

#include <charconv>
#include <cstdio>

namespace gr::afec {

std::string folded(std::string_view text)
{
    std::string result;
    for (const char c : text) {
        if (c != ' ' && (c < '\t' || c > '\r'))
            result += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    }
    return result;
}

std::vector<std::string> split(std::string_view text, char separator)
{
    std::vector<std::string> parts(1);
    int depth = 0;
    for (const char c : text) {
        depth += (c == '(') - (c == ')');
        if (c == separator && depth == 0)
            parts.emplace_back();
        else
            parts.back() += c;
    }
    return parts;
}

std::string joined(const std::vector<std::string>& parts, std::string_view separator)
{
    std::string result;
    for (const auto& part : parts) {
        if (&part != &parts.front())
            result += separator;
        result += part;
    }
    return result;
}

std::string in_quotes(std::string_view text)
{
    constexpr std::size_t longest = 60;
    std::string result = "'";
    for (const char c : text.substr(0, longest))
        result += c >= ' ' && c <= '~' ? c : '?';
    return result + (text.size() > longest ? "...'" : "'");
}

std::string unescaped(std::string text)
{
    for (auto at = text.find("\\x"); at != text.npos; at = text.find("\\x", at + 1)) {
        unsigned byte = 0;
        std::from_chars(&text[at + 2], &text[std::min(at + 4, text.size())], byte, 16);
        if (byte >= 0x80)
            text.replace(at, 4, 1, static_cast<char>(byte));
    }
    return text;
}

std::string in_hex(unsigned long value)
{
    char text[24];
    std::snprintf(text, sizeof text, "0x%lx", value);
    return text;
}

} // namespace gr::afec
