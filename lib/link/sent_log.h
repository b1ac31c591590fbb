// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/link_time.h"
#include "link/receipt.h"

#include <deque>
#include <optional>
#include <string>

namespace gr::afec {

//! When each recent frame was sent, and on which rung. A report's echo is looked up here.
class sent_log
{
public:
    struct entry {
        symbol_count end;
        std::string rung;
    };

    explicit sent_log(std::uint16_t stream) : d_stream(stream) {}

    void add(const std::string& rung, symbol_count length)
    {
        if (d_runs.empty() || d_runs.back().rung != rung ||
            d_runs.back().length != length)
            d_runs.push_back({ d_frames, d_now, length, rung });
        ++d_frames;
        d_now += length;
        while (d_runs.size() > 1 && d_runs[1].first + remembered <= d_frames)
            d_runs.pop_front();
    }

    //! The start of the next frame.
    symbol_count now() const noexcept { return d_now; }

    //! Nothing if the frame is another sender's, or too old for its number to be sure.
    std::optional<entry> find(frame_id id) const
    {
        const std::uint64_t age = std::uint16_t(d_frames - 1 - id.sequence) + 1;
        if (id.stream != d_stream || age > std::min(d_frames, remembered))
            return std::nullopt;
        const std::uint64_t frame = d_frames - age;
        const auto& r = *std::find_if(
            d_runs.rbegin(), d_runs.rend(), [&](auto& r) { return r.first <= frame; });
        return entry{ r.start + (frame - r.first + 1) * r.length, r.rung };
    }

private:
    static constexpr std::uint64_t remembered = 1 << 15;

    //! Frames that are alike, from the frame `first` on.
    struct run {
        std::uint64_t first;
        symbol_count start, length;
        std::string rung;
    };

    std::uint16_t d_stream;
    std::uint64_t d_frames = 0;
    symbol_count d_now = 0;
    std::deque<run> d_runs;
};

} // namespace gr::afec
