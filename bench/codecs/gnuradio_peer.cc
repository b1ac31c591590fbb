// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

#include <gnuradio/fec/cc_decoder.h>
#include <gnuradio/fec/cc_encoder.h>
#include <volk/volk.h>

namespace bench {
namespace {

constexpr int bits = 8 * message_bytes;
constexpr int coded_bits = 2 * (bits + 6);

gr::fec::generic_encoder::sptr make_encoder()
{
    return gr::fec::code::cc_encoder::make(bits, 7, 2, { 109, 79 }, 0, CC_TERMINATED);
}

//! gr-fec works on one bit a byte.
bytes unpacked(const std::uint8_t* packed)
{
    bytes result(bits);
    for (int bit = 0; bit < bits; ++bit)
        result[bit] = packed[bit / 8] >> (7 - bit % 8) & 1;
    return result;
}

inputs cc_inputs()
{
    const auto encoder = make_encoder();
    return { message_bytes, (coded_bits + 7) / 8, [&](auto* in, auto* out) {
                bytes coded(coded_bits);
                encoder->generic_work(unpacked(in).data(), coded.data());
                for (int bit = 0; bit < coded_bits; ++bit)
                    out[bit / 8] |= coded[bit] << (7 - bit % 8);
            } };
}

} // namespace

void to_soft_bytes(const std::vector<float>& llrs, bytes& soft)
{
    soft.resize(llrs.size());
    auto* out = soft.data();
    volk_32f_s32f_convert_8i(
        reinterpret_cast<std::int8_t*>(out), llrs.data(), 3.0f, llrs.size());
    for (std::size_t i = 0, n = llrs.size(); i < n; ++i)
        out[i] ^= 0x80;
}

side cc_decoder()
{
    const auto decoder =
        gr::fec::code::cc_decoder::make(bits, 7, 2, { 109, 79 }, 0, -1, CC_TERMINATED);
    return { "cc_decoder",
             bits,
             [=, in = cc_inputs().llrs, soft = bytes(), out = bytes(bits)](
                 auto i) mutable {
                 to_soft_bytes(in[i], soft);
                 decoder->generic_work(soft.data(), out.data());
             } };
}

side cc_encoder()
{
    std::vector<bytes> in;
    for (const auto& message : cc_inputs().messages)
        in.push_back(unpacked(message.data()));
    return { "cc_encoder",
             bits,
             [in, encoder = make_encoder(), out = bytes(coded_bits)](auto i) mutable {
                 encoder->generic_work(in[i].data(), out.data());
             } };
}

} // namespace bench
