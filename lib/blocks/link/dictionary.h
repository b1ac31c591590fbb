// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/statistics.h>
#include <pmt/pmt.h>

#include <string>
#include <type_traits>

namespace gr::afec {

//! The value of a key, or PMT_NIL.
inline pmt::pmt_t field(const pmt::pmt_t& message, const char* key)
{
    return pmt::dict_ref(message, pmt::intern(key), pmt::PMT_NIL);
}

//! Builds a PMT dictionary whose keys are all different.
class dictionary
{
public:
    template <class T>
    dictionary& add(const std::string& key, const T& value)
    {
        d_items = pmt::dcons(pmt::cons(pmt::intern(key), to_pmt(value)), d_items);
        return *this;
    }

    dictionary& add(const std::string& key, const estimate& e)
    {
        return add(key, e.value).add(key + "_low", e.low).add(key + "_high", e.high);
    }

    operator pmt::pmt_t() const { return d_items; }

private:
    template <class T>
    static pmt::pmt_t to_pmt(const T& value)
    {
        if constexpr (std::is_floating_point_v<T>)
            return pmt::from_double(value);
        else if constexpr (std::is_integral_v<T>)
            return pmt::from_long(value);
        else if constexpr (std::is_same_v<T, std::string>)
            return pmt::intern(value);
        else
            return value;
    }

    pmt::pmt_t d_items = pmt::make_dict();
};

} // namespace gr::afec
