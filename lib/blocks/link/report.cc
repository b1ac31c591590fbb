// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/link/report.h"

#include "blocks/link/dictionary.h"

#include <algorithm>
#include <stdexcept>

namespace gr::afec {

pmt::pmt_t report::message() const
{
    dictionary items;
    items.add("time_s", time_s)
        .add("next_time_s", next_time_s)
        .add("source", source)
        .add("frames", frames)
        .add("frames_heard", frames_heard)
        .add("frames_lost", frames_lost)
        .add("bits", bits)
        .add("bits_corrected", bits_corrected);
    if (esn0)
        items.add("esn0_db", esn0->mean_db)
            .add("esn0_error_db", esn0->error_db)
            .add("esn0_low_db", esn0->low_db)
            .add("esn0_high_db", esn0->high_db)
            .add("measured_s", esn0->measured_s);
    if (rung)
        items.add("rung", *rung);
    if (news) {
        // Doubles hold any offset exactly, and unlike 64-bit integers convert to Python.
        std::vector<double> edges;
        for (const auto& range : news->missing)
            edges.insert(edges.end(), { double(range.begin), double(range.end) });
        items.add("stream", news->stream)
            .add("sequence", news->sequence)
            .add("missing", pmt::init_f64vector(edges.size(), edges));
    }
    return items;
}

std::optional<receipt> receipt_in(const pmt::pmt_t& message)
{
    const auto missing = field(message, "missing");
    if (pmt::is_null(missing))
        return std::nullopt;

    receipt news;
    news.stream = pmt::to_uint64(field(message, "stream"));
    news.sequence = pmt::to_uint64(field(message, "sequence"));
    std::vector<std::uint64_t> edges;
    for (const double edge : pmt::f64vector_elements(missing)) {
        if (!(edge >= 0 && edge <= endless))
            throw std::invalid_argument("missing holds an impossible offset");
        edges.push_back(edge);
    }
    const auto disorder =
        std::adjacent_find(edges.begin(), edges.end(), std::greater_equal());
    if (edges.size() % 2 != 0 || disorder != edges.end())
        throw std::invalid_argument("missing must hold ascending pairs of offsets");
    for (std::size_t i = 0; i < edges.size(); i += 2)
        news.missing.push_back({ edges[i], edges[i + 1] });
    return news;
}

} // namespace gr::afec
