// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link/messages.h"

#include <gnuradio/afec/report_bytes.h>

#include "blocks/link/dictionary.h"
#include "codes/in_range.h"

#include <cmath>

namespace gr::afec {
namespace {

std::optional<std::string> name_field(const pmt::pmt_t& message, const char* key)
{
    const auto value = field(message, key);
    return pmt::is_null(value) ? std::nullopt
                               : std::optional(pmt::symbol_to_string(value));
}

std::optional<double> real_field(const pmt::pmt_t& message, const char* key)
{
    const auto value = field(message, key);
    if (pmt::is_null(value))
        return std::nullopt;
    return in_range(key, pmt::to_double(value), -HUGE_VAL, HUGE_VAL);
}

std::uint64_t count_field(const pmt::pmt_t& message, const char* key)
{
    const auto value = field(message, key);
    return pmt::is_null(value) ? 0 : pmt::to_uint64(value);
}

std::vector<double> reals_field(const pmt::pmt_t& message, const char* key)
{
    const auto value = field(message, key);
    return pmt::is_null(value) ? std::vector<double>() : pmt::f64vector_elements(value);
}

std::optional<frame_id> echo_in(const pmt::pmt_t& message)
{
    if (pmt::is_null(field(message, "echo")))
        return std::nullopt;
    return frame_id::numbered(count_field(message, "echo"));
}

std::optional<receipt> receipt_in(const pmt::pmt_t& message)
{
    const auto missing = field(message, "missing");
    if (pmt::is_null(missing))
        return std::nullopt;
    return receipt{ { std::uint16_t(pmt::to_uint64(field(message, "stream"))),
                      std::uint16_t(pmt::to_uint64(field(message, "sequence"))) },
                    ranges_between(pmt::f64vector_elements(missing)),
                    shortfalls_in(reals_field(message, "lacking")) };
}

report report_in(const pmt::pmt_t& m)
{
    const auto real = [&](const char* key) { return real_field(m, key).value_or(NAN); };
    report r;
    r.time_s = real("time_s");
    r.next_time_s = real("next_time_s");
    r.source = count_field(m, "source");
    r.frames = count_field(m, "frames");
    r.frames_heard = count_field(m, "frames_heard");
    r.frames_lost = count_field(m, "frames_lost");
    r.bits = count_field(m, "bits");
    r.bits_corrected = count_field(m, "bits_corrected");
    if (const auto mean_db = real_field(m, "esn0_db"))
        r.esn0 = { *mean_db,
                   real("esn0_error_db"),
                   real_field(m, "esn0_low_db").value_or(*mean_db),
                   real_field(m, "esn0_high_db").value_or(*mean_db),
                   real("measured_s") };
    r.latency_s = real_field(m, "latency_s").value_or(0);
    r.echo = echo_in(m);
    r.news = receipt_in(m);
    r.check();
    return r;
}

} // namespace

pmt::pmt_t message_of(const report& r)
{
    dictionary items;
    items.add("time_s", r.time_s)
        .add("next_time_s", r.next_time_s)
        .add("source", r.source)
        .add("frames", r.frames)
        .add("frames_heard", r.frames_heard)
        .add("frames_lost", r.frames_lost)
        .add("bits", r.bits)
        .add("bits_corrected", r.bits_corrected);
    if (r.esn0)
        items.add("esn0_db", r.esn0->mean_db)
            .add("esn0_error_db", r.esn0->error_db)
            .add("esn0_low_db", r.esn0->low_db)
            .add("esn0_high_db", r.esn0->high_db)
            .add("measured_s", r.esn0->measured_s);
    if (!r.rung.empty())
        items.add("rung", r.rung);
    if (r.latency_s > 0)
        items.add("latency_s", r.latency_s);
    if (r.echo)
        items.add("echo", r.echo->number());
    if (r.news) {
        // Doubles hold any offset exactly, and unlike 64-bit integers convert to Python.
        std::vector<double> edges;
        for (const auto& range : r.news->missing)
            edges.insert(edges.end(), { double(range.begin), double(range.end) });
        items.add("stream", r.news->as_of.stream)
            .add("sequence", r.news->as_of.sequence)
            .add("missing", pmt::init_f64vector(edges.size(), edges));
        std::vector<double> words;
        for (const auto& word : r.news->lacking)
            words.insert(words.end(), { double(word.sequence), double(word.bytes) });
        if (!words.empty())
            items.add("lacking", pmt::init_f64vector(words.size(), words));
    }
    return items;
}

decision decision_in(const pmt::pmt_t& message)
{
    decision d;
    if (pmt::is_symbol(message)) {
        d.rung = pmt::symbol_to_string(message);
        return d;
    }
    d.rung = name_field(message, "rung");
    d.fallback = name_field(message, "fallback");
    d.time_s = real_field(message, "time_s");
    d.until_s = covered_until_s(message);
    if ((d.latency_s = real_field(message, "latency_s")))
        in_range("latency_s", *d.latency_s, 0, 3600);
    d.yields = reals_field(message, "yields");
    in_range("the number of yields", d.yields.size(), 0, 16);
    for (const double yield : d.yields)
        in_range("a yield", yield, 0, 100);
    d.spread_below_s = real_field(message, "spread_below_s");
    d.echo = echo_in(message);
    d.news = receipt_in(message);
    if (!d.rung && !d.news)
        throw std::invalid_argument("it has neither rung nor missing");
    return d;
}

std::optional<double> covered_until_s(const pmt::pmt_t& message)
{
    return pmt::is_symbol(message) ? std::nullopt : real_field(message, "until_s");
}

std::string pack_report(const pmt::pmt_t& message, std::size_t room)
{
    return report_in(message).pack(room);
}

pmt::pmt_t unpack_report(const std::string& bytes)
{
    return message_of(report::unpack(bytes));
}

} // namespace gr::afec
