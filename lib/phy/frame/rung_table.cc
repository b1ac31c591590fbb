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

//! The code that a frame carries for this code string.
codec::sptr frame_code(const std::string& text)
{
    const auto code = codec::make(text);
    const std::string name = with_nameable_rate(code->info().name);
    return name == code->info().name ? code : codec::make(name);
}

//! The rung, if a frame has room for its overhead and a byte more.
std::optional<rung>
fit(const frame_layout& layout, unsigned version, const modulation& m, const codec& code)
{
    const auto& info = code.info();
    const auto header = frame_header::make(version, m, code_id(version, info.wire_name));
    const auto data_symbols = layout.with_pilots(header.pilots()).data_symbols();
    const auto body_bytes = code.longest_message(data_symbols * m.bits() / 8);
    if (body_bytes <= body_overhead(header))
        return std::nullopt;
    return rung{ m.name() + ":" + info.name,
                 &m,
                 info.name,
                 version == 1 ? bit_order::as_coded : bit_order::spread,
                 header,
                 code_hash(info.wire_name),
                 body_bytes,
                 code.encoded_length(body_bytes) };
}

} // namespace

rung_table::rung_table(const frame_layout& layout, const std::vector<std::string>& codes)
    : d_layout(layout)
{
    for (const auto& code : codes)
        d_codes.push_back(frame_code(code)->info());
}

const rung& rung_table::named(const std::string& name)
{
    if (const auto known = d_by_name.find(name); known != d_by_name.end())
        return known->second;
    if (d_by_name.size() == most_rungs)
        throw std::invalid_argument("one link can use at most " +
                                    std::to_string(most_rungs) + " rungs");

    const std::size_t colon = name.find(':');
    const auto* m = modulation::named(folded(name.substr(0, colon)));
    if (!m || colon == name.npos)
        throw std::invalid_argument(
            "unknown rung " + in_quotes(name) +
            "; write MODULATION:CODE, such as qpsk:g2412, with one of " +
            joined(modulations(), ", "));
    const auto code = frame_code(name.substr(colon + 1));
    const auto fitted = fit(d_layout, sent_frame_version, *m, *code);
    if (!fitted)
        throw std::invalid_argument("the rung " + in_quotes(name) +
                                    " leaves no room for a payload; use a longer frame");
    return d_by_name.emplace(name, *fitted).first->second;
}

const std::vector<rung>& rung_table::meant_by(frame_header header)
{
    static const std::vector<rung> unknown;
    if (!header.modulation())
        return unknown;

    const auto [entry, is_new] = d_by_header.try_emplace(header.word);
    if (is_new) {
        std::vector<std::string> codes;
        for (const auto& code : d_codes) {
            if (code_id(header.version(), code.wire_name) == header.code())
                codes.push_back(code.name);
        }
        if (const auto name = registered_code(header.version(), header.code());
            codes.empty() && !name.empty())
            codes.push_back(name);
        for (const auto& code : codes) {
            if (const auto fitted = fit(
                    d_layout, header.version(), *header.modulation(), *codec::make(code)))
                entry->second.push_back(*fitted);
        }
    }
    return entry->second;
}

} // namespace gr::afec
