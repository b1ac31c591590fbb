// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::afec {

//! A first-in, first-out queue whose bytes lie together, and which stops allocating once
//! it has reached its working size.
class byte_queue
{
public:
    std::size_t size() const noexcept { return d_bytes.size() - d_front; }
    const std::uint8_t* data() const noexcept { return d_bytes.data() + d_front; }

    void push(const std::uint8_t* bytes, std::size_t n)
    {
        if (d_front >= size()) {
            d_bytes.erase(d_bytes.begin(), d_bytes.begin() + d_front);
            d_front = 0;
        }
        d_bytes.insert(d_bytes.end(), bytes, bytes + n);
    }

    //! The popped bytes stay readable until the next push().
    void pop(std::size_t n) noexcept { d_front += n; }

    void clear() noexcept { pop(size()); }

private:
    std::vector<std::uint8_t> d_bytes;
    std::size_t d_front = 0;
};

} // namespace gr::afec
