// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/frame_reader.h"

#include "codes/soft_bits.h"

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
        if (const auto reading = read_as(*head.rival, symbols); reading.intact())
            return reading;
    }
    return read_as(head.header, symbols);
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
    for (const rung& r : d_rungs.meant_by(header)) {
        demap(r, layout.data_symbols());
        decode(r, reading);
        if (reading.intact())
            break;
    }

    if (reading.intact()) {
        d_rewriter.write(*reading.on, d_body.data(), d_sent.data());
        reading.corrected =
            bit_distance(d_hard.data(), d_rewriter.coded(), reading.on->coded_bytes);
        d_channel.fit_known_data(d_sent.data(), symbols);
        d_distortion.learn(*reading.on->modulation, d_sent.data(), symbols);
    }
    auto estimate = d_channel.effective();
    if (!reading.intact() && reading.on && d_channel.steady())
        estimate = estimate_blindly(layout, *reading.on->modulation, estimate, symbols);
    // Dense data that did not decode play no part in the estimate.
    const bool on_data =
        reading.intact() || (reading.on && reading.on->modulation->bits() <= 2);
    reading.esn0_db = d_distortion.charged_db(estimate.esn0_db(),
                                              on_data ? *reading.on->modulation
                                                      : *modulation::named("bpsk"));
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

void frame_reader::demap(const rung& r, std::size_t data_symbols)
{
    float* const llr = d_llr.data();
    d_mapper.demap(
        *r.modulation, r.order, d_matched.data(), d_esn0.data(), data_symbols, llr);
    std::transform(
        llr, llr + 8 * r.coded_bytes, d_descrambler.data(), llr, std::multiplies());
    harden(llr, r.coded_bytes, d_hard.data());
}

void frame_reader::decode(const rung& r, frame_reading& reading)
{
    codec& code = d_rewriter.codec_of(r);
    const auto counts = d_soft
                            ? code.decode_soft(d_llr.data(), r.body_bytes, d_body.data())
                            : code.decode(d_hard.data(), r.body_bytes, d_body.data());
    reading.body = { r.header, d_body.data(), r.body_bytes };
    reading.status = reading.body.intact() ? frame_reading::outcome::intact
                                           : frame_reading::outcome::failed;
    reading.on = &r;
    reading.hard_decisions = d_hard.data();
    reading.corrected = counts.corrected;
}

} // namespace gr::afec
