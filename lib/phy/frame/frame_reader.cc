// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/frame/frame_reader.h"

#include "codes/soft_bits.h"
#include "phy/frame/esn0_estimate.h"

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
    frame_reading reading;
    symbols = finite(symbols);
    const auto head = read_head(symbols);
    if (!head.found())
        return reading;

    reading.status = frame_reading::outcome::unknown;
    reading.header = head.header;
    auto estimate = estimate_from_known(d_layout, head.header, symbols);
    for (const rung& r : d_rungs.meant_by(head.header)) {
        demap(r, estimate, symbols);
        decode(r, reading);
        if (reading.intact())
            break;
    }

    if (reading.intact()) {
        d_rewriter.write(*reading.on, reading.body, d_sent.data());
        reading.corrected =
            bit_distance(d_hard.data(), d_rewriter.coded(), reading.on->coded_bytes);
        estimate = estimate_from_sent(d_layout, d_sent.data(), symbols);
    } else if (reading.on) {
        estimate =
            estimate_blindly(d_layout, reading.on->modulation->bits(), estimate, symbols);
    }
    reading.esn0_db = estimate.esn0_db();
    reading.esn0_error_db = estimate.error_db();
    return reading;
}

//! The symbols, with zeros for any that are NaN or would overflow a sum of squares.
const std::complex<float>* frame_reader::finite(const std::complex<float>* symbols)
{
    if (std::isfinite(mean_power(symbols, d_layout.symbols())))
        return symbols;
    std::transform(symbols, symbols + d_layout.symbols(), d_finite.begin(), [](auto y) {
        return std::abs(y.real()) + std::abs(y.imag()) < 1e15f ? y : 0.0f;
    });
    return d_finite.data();
}

void frame_reader::demap(const rung& r,
                         const esn0_estimate& level,
                         const std::complex<float>* symbols)
{
    const frame_layout& layout = d_layout;
    const float scale = level.amplitude / level.noise_power;
    for (std::size_t block = 0; block < layout.blocks(); ++block) {
        const auto* data = symbols + frame_layout::data_start(block);
        for (std::size_t i = 0; i < layout.block_data(); ++i)
            d_matched[block * layout.block_data() + i] = scale * data[i];
    }
    std::fill(d_esn0.begin(), d_esn0.end(), scale * level.amplitude);

    float* const llr = d_llr.data();
    d_mapper.demap(
        *r.modulation, d_matched.data(), d_esn0.data(), layout.data_symbols(), llr);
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
    reading.status = is_intact(r.header, d_body.data(), r.body_bytes)
                         ? frame_reading::outcome::intact
                         : frame_reading::outcome::failed;
    reading.on = &r;
    reading.body = d_body.data();
    reading.hard_decisions = d_hard.data();
    reading.corrected = counts.corrected;
}

} // namespace gr::afec
