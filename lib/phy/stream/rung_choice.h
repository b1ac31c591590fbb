// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>

namespace gr::afec {

struct rung;

//! The rung in force: that of the latest decision, and the fallback once it has expired.
class rung_choice
{
public:
    static constexpr std::uint64_t never = UINT64_MAX;

    //! Takes a rung, and makes it the fallback too.
    void reset(const rung& on) noexcept { d_rung = d_fallback = &on; }

    void set_fallback(const rung& fallback) noexcept { d_fallback = &fallback; }

    //! Takes a rung for the frames before `expiry`.
    void decide(const rung& on, std::uint64_t expiry) noexcept
    {
        d_rung = &on;
        d_expiry = expiry;
    }

    void advance_to(std::uint64_t frame) noexcept
    {
        if (frame >= d_expiry)
            d_rung = d_fallback;
    }

    const rung& current() const noexcept { return *d_rung; }
    const rung& fallback() const noexcept { return *d_fallback; }

private:
    const rung *d_rung = nullptr, *d_fallback = nullptr;
    std::uint64_t d_expiry = never;
};

} // namespace gr::afec
