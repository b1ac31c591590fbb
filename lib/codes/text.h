// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace gr::afec {

//! `text` in lower case, without white space.
std::string folded(std::string_view text);

//! The parts of `text` between the separators that lie outside parentheses.
std::vector<std::string> split(std::string_view text, char separator);

std::string joined(const std::vector<std::string>& parts, std::string_view separator);

//! `text` in quotes for an error message: one line of ASCII, cut short if it is long.
std::string in_quotes(std::string_view text);

//! "0x" and lower-case digits.
std::string in_hex(unsigned long value);

//! Turns each of \x80 to \xff into its byte.
std::string unescaped(std::string text);

} // namespace gr::afec
