// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/report.h"

#include "codes/in_range.h"
#include "phy/leb128.h"

#include <algorithm>
#include <cmath>

namespace gr::afec {
namespace {

constexpr unsigned version = 2;
//! A word takes about two bytes of a receipt, and as many again in its share of ranges.
constexpr std::size_t least_receipt_bytes = 20, bytes_a_word = 4;
enum flag : unsigned { has_estimate = 1, has_echo = 2, has_bits = 4, has_receipt = 8 };

// The steps in which reals are sent.
constexpr double time_step_s = 1e-6, queue_step_s = 1e-3;
constexpr double level_step_db = 0.01, error_step_db = 0.001;
constexpr double lowest_db = -100, highest_db = 100, longest_s = 1e12;

frame_id take_frame_id(std::string_view& bytes)
{
    return frame_id::numbered(
        in_range("a frame's number", take_leb128(bytes), 0, UINT32_MAX));
}

std::uint64_t steps(double value, double step) { return std::llround(value / step); }

std::uint64_t level_steps(double level_db)
{
    return steps(std::clamp(level_db, lowest_db, highest_db) - lowest_db, level_step_db);
}

} // namespace

std::string report::pack(std::size_t room) const
{
    const unsigned flags = (esn0 ? +has_estimate : 0) | (echo ? +has_echo : 0) |
                           (source || bits ? +has_bits : 0) | (news ? +has_receipt : 0);
    std::string bytes(1, static_cast<char>(16 * version + flags));
    const auto add = [&](auto... numbers) { put_leb128(bytes, numbers...); };

    const auto time = steps(time_s, time_step_s);
    add(time, steps(next_time_s, time_step_s) - time, frames, frames_heard, frames_lost);
    add(steps(queue_s, queue_step_s), steps(latency_s, queue_step_s));
    if (esn0) {
        const auto mean = level_steps(esn0->mean_db);
        add(mean,
            mean - std::min(level_steps(esn0->low_db), mean),
            std::max(level_steps(esn0->high_db), mean) - mean,
            steps(std::min(esn0->error_db, highest_db), error_step_db),
            time - steps(esn0->measured_s, time_step_s));
    }
    if (echo)
        add(echo->number());
    if (flags & has_bits)
        add(source, bits, bits_corrected);
    if (!news)
        return bytes;

    // Words that do not fit are left for a later receipt, as if they were still to come.
    auto as_of = news->as_of;
    const std::size_t spare = room - std::min(room, bytes.size() + least_receipt_bytes);
    const std::size_t count = std::min(news->lacking.size(), spare / bytes_a_word);
    if (count > 0 && count < news->lacking.size())
        as_of.sequence = news->lacking[count].sequence - 1;
    add(as_of.number(), count);
    for (std::size_t i = 0; i < count; ++i) {
        const auto& word = news->lacking[i];
        add(std::uint16_t(as_of.sequence - word.sequence),
            std::ceil(std::sqrt(word.bytes)));
    }
    const std::size_t fixed_size = bytes.size();
    for (auto missing = news->missing;; missing.pop_back()) {
        bytes.resize(fixed_size);
        std::uint64_t at = 0;
        for (const auto& range : missing) {
            add(range.begin - at, range.end - range.begin);
            at = range.end;
        }
        if (bytes.size() <= room || missing.size() < 2)
            return bytes;
        missing[missing.size() - 2].end = at;
    }
}

report report::unpack(std::string_view bytes)
{
    const unsigned first = take_leb128(bytes);
    if (first / 16 != version)
        throw std::invalid_argument("the far end's reports are of version " +
                                    std::to_string(first / 16) + ", not " +
                                    std::to_string(version) + "; upgrade both ends");
    const auto real = [&] { return static_cast<double>(take_leb128(bytes)); };

    report r;
    const double time = real();
    r.time_s = time * time_step_s;
    r.next_time_s = (time + real()) * time_step_s;
    r.frames = take_leb128(bytes);
    r.frames_heard = take_leb128(bytes);
    r.frames_lost = take_leb128(bytes);
    r.queue_s = real() * queue_step_s;
    r.latency_s = real() * queue_step_s;
    if (first & has_estimate) {
        auto& e = r.esn0.emplace();
        const double mean = real() + lowest_db / level_step_db;
        e.mean_db = mean * level_step_db;
        e.low_db = (mean - real()) * level_step_db;
        e.high_db = (mean + real()) * level_step_db;
        e.error_db = real() * error_step_db;
        e.measured_s = (time - real()) * time_step_s;
    }
    if (first & has_echo)
        r.echo = take_frame_id(bytes);
    if (first & has_bits) {
        r.source = take_leb128(bytes);
        r.bits = take_leb128(bytes);
        r.bits_corrected = take_leb128(bytes);
    }
    if (first & has_receipt) {
        const auto as_of = take_frame_id(bytes);
        std::vector<double> words, edges;
        for (auto n = take_leb128(bytes); n > 0; --n) {
            words.push_back(std::uint16_t(as_of.sequence - take_leb128(bytes)));
            words.push_back(std::min<double>(std::pow(real(), 2), UINT16_MAX));
        }
        for (double at = 0; !bytes.empty();)
            edges.push_back(at += real());
        r.news = { as_of, ranges_between(edges), shortfalls_in(words) };
    }
    if (!bytes.empty())
        throw std::invalid_argument("a report is too long");
    r.check();
    return r;
}

void report::check() const
{
    in_range("time_s", time_s, 0, longest_s);
    in_range("next_time_s", next_time_s, time_s, time_s + 3600);
    in_range("latency_s", latency_s, 0, longest_s);
    in_range("frames_heard", frames_heard, 0, frames);
    in_range("frames_lost", frames_lost, 0, frames);
    if (esn0) {
        in_range("esn0_db", esn0->mean_db, lowest_db, highest_db);
        in_range("esn0_low_db", esn0->low_db, lowest_db, highest_db);
        in_range("esn0_high_db", esn0->high_db, esn0->low_db, highest_db);
        in_range("esn0_error_db", esn0->error_db, 0, highest_db);
        in_range("measured_s", esn0->measured_s, 0, time_s);
    }
}

std::vector<byte_range> ranges_between(const std::vector<double>& edges)
{
    if (edges.size() % 2 != 0 || edges.size() > 2 * receipt::most_ranges ||
        std::adjacent_find(edges.begin(), edges.end(), std::greater_equal()) !=
            edges.end())
        throw std::invalid_argument(
            "missing must hold at most 64 ascending pairs of offsets");
    const auto offset = [](double edge) -> std::uint64_t {
        return in_range("an offset", edge, 0, endless);
    };
    std::vector<byte_range> ranges;
    for (std::size_t i = 0; i < edges.size(); i += 2)
        ranges.push_back({ offset(edges[i]), offset(edges[i + 1]) });
    return ranges;
}

std::vector<shortfall> shortfalls_in(const std::vector<double>& numbers)
{
    if (numbers.size() % 2 != 0 || numbers.size() > 2 * receipt::most_words)
        throw std::invalid_argument("lacking must hold at most 256 pairs of numbers");
    const auto number = [&](std::size_t i) -> std::uint16_t {
        return in_range("a number in lacking", numbers[i], 0, UINT16_MAX);
    };
    std::vector<shortfall> words;
    for (std::size_t i = 0; i < numbers.size(); i += 2)
        words.push_back({ number(i), number(i + 1) });
    return words;
}

} // namespace gr::afec
