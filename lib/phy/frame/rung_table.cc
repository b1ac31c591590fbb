// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/rung_table.h"

#include <gnuradio/afec/modulator.h>

#include "codes/text.h"
#include "phy/frame/code_ids.h"

#include <optional>
#include <stdexcept>

namespace gr::afec {
namespace {

constexpr std::size_t most_rungs = 1024;

//! The rung, if a frame has room for its overhead and a byte more.
std::optional<rung>
fit(const frame_layout& layout, frame_header header, const codec& code)
{
    const auto& info = code.info();
    const modulation& m = *header.modulation();
    const auto body_bytes = code.longest_message(header.data_bytes(layout));
    if (body_bytes <= body_overhead(header))
        return std::nullopt;
    return rung{ m.name() + ":" + info.name,
                 &m,
                 info.name,
                 header,
                 code_hash(info.wire_name),
                 body_bytes,
                 code.encoded_length(body_bytes),
                 info.family == "long_ldpc" || info.family == "nr_ldpc" };
}

} // namespace

std::pair<rung, code_info> make_rung(const frame_layout& layout, const std::string& name)
{
    const std::size_t colon = name.find(':');
    const auto* m = modulation::named(folded(name.substr(0, colon)));
    if (!m || colon == name.npos)
        throw std::invalid_argument(
            "unknown rung " + in_quotes(name) +
            "; write MODULATION:CODE, such as qpsk:g2412, with one of " +
            joined(modulations(), ", "));
    const auto code = make_nameable_code(name.substr(colon + 1));
    const unsigned id = code_id(sent_frame_version, code->info());
    const auto fitted = fit(layout, frame_header::make(*m, id), *code);
    if (!fitted)
        throw std::invalid_argument("the rung " + in_quotes(name) +
                                    " leaves no room for a payload; use a longer frame");
    return { *fitted, code->info() };
}

rung_table::rung_table(const frame_layout& layout, const std::vector<std::string>& codes)
    : d_layout(layout)
{
    for (const auto& code : codes)
        d_codes.push_back(make_nameable_code(code)->info());
}

const rung& rung_table::named(const std::string& name)
{
    if (const auto known = d_by_name.find(name); known != d_by_name.end())
        return known->second;
    if (d_by_name.size() == most_rungs)
        throw std::invalid_argument("one link can use at most " +
                                    std::to_string(most_rungs) + " rungs");
    return d_by_name.emplace(name, make_rung(d_layout, name).first).first->second;
}

const std::vector<rung>& rung_table::meant_by(frame_header header)
{
    static const std::vector<rung> unknown;
    if (!header.modulation() || header.sliced())
        return unknown;

    const auto [entry, is_new] = d_by_header.try_emplace(header.word);
    if (is_new) {
        std::vector<std::string> codes;
        for (const auto& code : d_codes) {
            if (stored_code_ids(header.version(), code).count(header.code()))
                codes.push_back(code.name);
        }
        if (const auto name = registered_code(header.version(), header.code());
            codes.empty() && !name.empty())
            codes.push_back(name);
        for (const auto& code : codes) {
            if (const auto fitted = fit(d_layout, header, *codec::make(code)))
                entry->second.push_back(*fitted);
        }
    }
    return entry->second;
}

} // namespace gr::afec
