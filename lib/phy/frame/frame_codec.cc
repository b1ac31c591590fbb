// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/frame_codec.h>

#include "phy/frame/code_ids.h"
#include "phy/frame/frame_reader.h"

#include <optional>
#include <stdexcept>

namespace gr::afec {

rung_info describe_rung(const std::string& rung, std::size_t frame_symbols)
{
    const auto [r, code] = make_rung(frame_layout(frame_symbols), rung);
    return { r.name,
             r.modulation->name(),
             r.code,
             code.family,
             code.content_name,
             code.wire_name,
             code.warning,
             code.rate,
             r.header.code(),
             registered_code(r.header.version(), r.header.code()) == r.code,
             r.capacity(),
             r.incremental };
}

struct frame_codec::parts {
    frame_layout layout;
    frame_reader reader;
    frame_writer writer{ layout };
    std::optional<std::pair<std::string, rung>> last = {};

    const rung& named(const std::string& name)
    {
        if (!last || last->first != name)
            last = { name, make_rung(layout, name).first };
        return last->second;
    }
};

frame_codec::frame_codec(std::size_t frame_symbols,
                         const std::vector<std::string>& codes,
                         bool soft)
{
    const frame_layout layout(frame_symbols);
    d_parts.reset(new parts{ layout, frame_reader(layout, codes, soft) });
}

frame_codec::~frame_codec() = default;

std::size_t frame_codec::frame_symbols() const noexcept
{
    return d_parts->layout.symbols();
}

std::size_t frame_codec::capacity(const std::string& rung)
{
    return d_parts->named(rung).capacity();
}

std::vector<std::complex<float>> frame_codec::encode(const std::string& rung,
                                                     const std::uint8_t* payload,
                                                     std::size_t length,
                                                     std::uint64_t offset,
                                                     std::uint16_t sequence)
{
    const auto& r = d_parts->named(rung);
    if (length > r.capacity())
        throw std::invalid_argument("a frame on " + r.name + " holds " +
                                    std::to_string(r.capacity()) + " bytes, not " +
                                    std::to_string(length));
    if (offset >> 48)
        throw std::invalid_argument("an offset must be below 2^48");

    frame_fields fields;
    fields.offset = offset;
    fields.sequence = sequence;
    fields.length = length;
    std::vector<std::complex<float>> symbols(frame_symbols());
    d_parts->writer.write(r, fields, payload, symbols.data());
    return symbols;
}

decoded_frame frame_codec::decode(const std::complex<float>* symbols)
{
    static const char* const statuses[] = {
        "missing", "unknown", "failed", "intact", "sliced"
    };
    const auto reading = d_parts->reader.read(symbols);

    decoded_frame frame;
    frame.status = statuses[static_cast<int>(reading.status)];
    frame.rung = reading.on ? reading.on->name : "";
    frame.esn0_db = reading.esn0_db;
    frame.esn0_error_db = reading.esn0_error_db;
    frame.corrected = reading.corrected;
    if (reading.intact()) {
        const auto fields = reading.body.fields();
        const auto* payload = reading.body.payload();
        frame.payload.assign(payload, payload + fields.length);
        frame.offset = fields.offset;
        frame.sequence = fields.sequence;
    }
    return frame;
}

} // namespace gr::afec
