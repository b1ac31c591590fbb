// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/rung_table.h"

#include "codes/text.h"
#include "phy/frame/code_ids.h"

#include <optional>
#include <stdexcept>

namespace gr::afec {
namespace {

constexpr std::size_t most_rungs = 1024;

//! The rung, if a frame has room for its overhead and a byte more.
std::optional<rung> fit(std::size_t data_symbols, unsigned modulation, codec::sptr code)
{
    const auto& info = code->info();
    rung r{ (modulation == frame_header::qpsk ? "qpsk:" : "bpsk:") + info.name,
            frame_header::make(modulation, code_id(info.wire_name)),
            code,
            0,
            0 };
    r.body_bytes = code->longest_message(data_symbols * r.bits_per_symbol() / 8);
    r.coded_bytes = code->encoded_length(r.body_bytes);
    return r.body_bytes > body_overhead ? std::optional(r) : std::nullopt;
}

} // namespace

rung_table::rung_table(const frame_layout& layout, const std::vector<std::string>& codes)
    : d_data_symbols(layout.data_symbols())
{
    for (const auto& code : codes)
        d_codes.push_back(codec::make(code));
}

const rung& rung_table::named(const std::string& name)
{
    if (const auto known = d_by_name.find(name); known != d_by_name.end())
        return known->second;
    if (d_by_name.size() == most_rungs)
        throw std::invalid_argument("one link can use at most " +
                                    std::to_string(most_rungs) + " rungs");

    const std::string text = folded(name), modulation = text.substr(0, 5);
    if (modulation != "bpsk:" && modulation != "qpsk:")
        throw std::invalid_argument("unknown rung " + in_quotes(name) +
                                    "; write bpsk:CODE or qpsk:CODE, such as qpsk:g2412");
    const auto fitted =
        fit(d_data_symbols,
            modulation == "qpsk:" ? frame_header::qpsk : frame_header::bpsk,
            codec::make(text.substr(5)));
    if (!fitted)
        throw std::invalid_argument("the rung " + in_quotes(name) +
                                    " leaves no room for a payload; use a longer frame");
    return d_by_name.emplace(name, *fitted).first->second;
}

const std::vector<rung>& rung_table::meant_by(frame_header header)
{
    static const std::vector<rung> unknown;
    if (header.version() != frame_format_version ||
        header.modulation() > frame_header::qpsk)
        return unknown;

    const auto [entry, is_new] = d_by_header.try_emplace(header.word);
    if (is_new) {
        std::vector<codec::sptr> codes;
        for (const auto& code : d_codes) {
            if (code_id(code->info().wire_name) == header.code())
                codes.push_back(code);
        }
        if (const auto name = registered_code(header.code());
            codes.empty() && !name.empty())
            codes.push_back(codec::make(name));
        for (const auto& code : codes) {
            if (const auto fitted = fit(d_data_symbols, header.modulation(), code))
                entry->second.push_back(*fitted);
        }
    }
    return entry->second;
}

} // namespace gr::afec
