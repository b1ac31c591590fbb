// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/fraction.h"

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gr::afec {

//! One stage of a code string: `name` or `name(key=value,key=item/item/...)`.
//! A block code may start with its two sizes alone, as in `rs(255,223)`.
//!
//! A code's factory takes the options it knows; finish() then refuses the rest. Every
//! error is a std::invalid_argument that names the stage and the option.
class code_options
{
public:
    //! Letter case and white space do not matter.
    explicit code_options(std::string_view stage);

    const std::string& name() const noexcept { return d_name; }

    std::optional<std::string> text(const std::string& key);

    //! Like text(), but with its letter case and inner spaces, as a file's name needs.
    std::optional<std::string> verbatim(const std::string& key);

    //! The items between slashes; none if the option is absent.
    std::vector<std::string> list(const std::string& key);

    //! A whole number within [low, high]: decimal, or with the prefix 0x, 0o or 0b.
    std::optional<long> number(const std::string& key, long low, long high);
    std::vector<long> numbers(const std::string& key, long low, long high);

    //! A fraction or a decimal within [low, high].
    std::optional<fraction> ratio(const std::string& key, fraction low, fraction high);

    [[noreturn]] void refuse(const std::string& reason) const;

    void finish() const;

private:
    long
    parse(const std::string& key, const std::string& item, long low, long high) const;

    std::string d_name;
    std::map<std::string, std::string> d_untaken; //!< with values as they were typed
    std::vector<std::string> d_known;
};

} // namespace gr::afec
