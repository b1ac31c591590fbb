// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/frame_reader.h"

#include "codes/soft_bits.h"
#include "phy/frame/information.h"

#include <algorithm>
#include <cmath>
#include <functional>

namespace gr::afec {

frame_reader::frame_reader(const frame_layout& layout,
                           const std::vector<std::string>& codes,
                           bool soft)
    : d_layout(layout),
      d_rungs(layout, codes),
      d_rewriter(layout),
      d_channel(layout.symbols()),
      d_mapper(layout.symbols()),
      d_soft(soft),
      d_descrambler(8 * layout.most_coded_bytes()),
      d_esn0(layout.symbols()),
      d_llr(d_descrambler.size()),
      d_hard(d_llr.size() / 8),
      d_body(d_hard.size()),
      d_finite(layout.symbols()),
      d_matched(layout.symbols()),
      d_sent(layout.symbols())
{
    // A scrambler bit of 1 flips the LLR's sign.
    soften(frame_layout::body_scrambler(d_hard.size()).data(),
           d_hard.size(),
           d_descrambler.data());
    for (float& sign : d_descrambler)
        sign = -sign;
}

frame_reading frame_reader::read(const std::complex<float>* symbols)
{
    symbols = finite(symbols);
    const auto head = read_head(symbols);
    if (!head.found())
        return {};
    d_distortion.age();

    // At the foot of the ladder a header is misread more often than a body fails.
    if (head.rival) {
        if (const auto reading = read_as(*head.rival, symbols); reading.has_body())
            return reading;
    }
    auto reading = read_as(head.header, symbols);
    reading.has_rival = head.rival.has_value();
    return reading;
}

frame_reading frame_reader::read_as(frame_header header,
                                    const std::complex<float>* symbols)
{
    frame_reading reading;
    reading.status = frame_reading::outcome::unknown;
    reading.header = header;
    const auto layout = d_layout.with_pilots(header.pilots());
    d_channel.fit_unknown_data(layout, header, symbols);
    d_channel.weigh_data(layout, symbols, d_matched.data(), d_esn0.data());
    if (header.sliced() && header.modulation())
        read_map(reading);
    for (const rung& r : d_rungs.meant_by(header)) {
        demap(header, r.coded_bytes);
        decode(r, reading);
        if (reading.intact())
            break;
    }

    if (reading.has_body())
        reading.sequence = reading.body.fields().sequence;
    if (reading.intact()) {
        d_rewriter.write(*reading.on, d_body.data(), d_sent.data());
        reading.corrected =
            bit_distance(d_hard.data(), d_rewriter.coded(), reading.on->coded_bytes);
        d_channel.fit_known_data(d_sent.data(), symbols);
        d_distortion.learn(*reading.on->modulation, d_sent.data(), symbols);
    }
    auto estimate = d_channel.effective();
    const bool is_known = reading.status != frame_reading::outcome::unknown;
    if (!reading.intact() && is_known && d_channel.steady())
        estimate = estimate_blindly(layout, *header.modulation(), estimate, symbols);
    // Dense data that did not decode play no part in the estimate.
    const bool on_data =
        reading.intact() || (is_known && header.modulation()->bits() <= 2);
    reading.esn0_db = d_distortion.charged_db(
        estimate.esn0_db(), on_data ? *header.modulation() : *modulation::named("bpsk"));
    reading.esn0_error_db = estimate.error_db();
    return reading;
}

//! The symbols, with zeros for any that are NaN or would overflow a sum of squares.
const std::complex<float>* frame_reader::finite(const std::complex<float>* symbols)
{
    if (std::isfinite(real_product(symbols, symbols, d_layout.symbols())))
        return symbols;
    std::transform(symbols, symbols + d_layout.symbols(), d_finite.begin(), [](auto y) {
        return std::abs(y.real()) + std::abs(y.imag()) < 1e15f ? y : 0.0f;
    });
    return d_finite.data();
}

void frame_reader::demap(frame_header header, std::size_t bytes)
{
    float* const llr = d_llr.data();
    const auto symbols = d_layout.with_pilots(header.pilots()).data_symbols();
    d_mapper.demap(*header.modulation(),
                   header.order(),
                   d_matched.data(),
                   d_esn0.data(),
                   symbols,
                   llr);
    std::transform(llr, llr + 8 * bytes, d_descrambler.data(), llr, std::multiplies());
}

void frame_reader::read_map(frame_reading& reading)
{
    const map_form form(reading.header);
    const std::size_t bytes = reading.header.data_bytes(d_layout);
    if (!form.fits(bytes, reading.header.modulation()->bits()))
        return;
    demap(reading.header, bytes);
    d_map_coder.read(reading.header, d_llr.data(), bytes, d_body.data());
    reading.body = { reading.header, d_body.data(), form.body_bytes() };
    reading.llr = d_llr.data();
    reading.llr_bytes = bytes - form.sent_bytes();
    d_map = reading.body.intact() ? slice_map::read(reading.body, reading.llr_bytes)
                                  : std::nullopt;
    reading.status = frame_reading::outcome::failed;
    if (!d_map)
        return;
    const auto& rungs = d_rungs.meant_by(d_map->begun.header);
    reading.status =
        rungs.empty() ? frame_reading::outcome::unknown : frame_reading::outcome::sliced;
    reading.on = rungs.empty() ? nullptr : &rungs.front();
    reading.map = &*d_map;
}

void frame_reader::decode(const rung& r, frame_reading& reading)
{
    codec& code = d_rewriter.codec_of(r);
    harden(d_llr.data(), r.coded_bytes, d_hard.data());
    decode_counts counts;
    if (!d_soft)
        counts = code.decode(d_hard.data(), r.body_bytes, d_body.data());
    else if (!skips_hopeless || !r.incremental ||
             may_suffice(information_in(d_llr.data(), 8 * r.coded_bytes), r.body_bytes))
        counts = code.decode_soft(d_llr.data(), r.body_bytes, d_body.data());
    else
        std::fill_n(d_body.data(), r.body_bytes, 0);
    reading.body = { r.header, d_body.data(), r.body_bytes };
    reading.status = reading.body.intact() ? frame_reading::outcome::intact
                                           : frame_reading::outcome::failed;
    reading.llr = d_llr.data();
    reading.llr_bytes = r.coded_bytes;
    reading.on = &r;
    reading.hard_decisions = d_hard.data();
    reading.corrected = counts.corrected;
}

} // namespace gr::afec
