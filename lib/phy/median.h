// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <vector>

namespace gr::afec {

//! The median of the five values nearest to index `k`, of those from index `first` on.
template <class Value>
Value median_of_five(const std::vector<Value>& values, std::size_t first, std::size_t k)
{
    const Value* v = &values[std::clamp(k, first + 2, values.size() - 3) - 2];
    // The least and the greatest of four cannot be the median.
    const Value a = std::max(std::min(v[0], v[1]), std::min(v[2], v[3]));
    const Value b = std::min(std::max(v[0], v[1]), std::max(v[2], v[3]));
    return std::max(std::min(a, b), std::min(std::max(a, b), v[4]));
}

} // namespace gr::afec
