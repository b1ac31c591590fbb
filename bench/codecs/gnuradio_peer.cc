// SPDX-License-Identifier: GPL-3.0-or-later
#include "harness.h"

#include <gnuradio/afec/codec.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>
#include <gnuradio/buffer_reader.h>
#include <gnuradio/dtv/dvb_bch_bb.h>
#include <gnuradio/dtv/dvb_ldpc_bb.h>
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

inputs cc_inputs()
{
    const auto encoder = make_encoder();
    return { message_bytes, (coded_bits + 7) / 8, [&](auto* in, auto* out) {
                bytes coded(coded_bits);
                encoder->generic_work(unpacked(bytes(in, in + message_bytes)).data(),
                                      coded.data());
                for (int bit = 0; bit < coded_bits; ++bit)
                    out[bit / 8] |= coded[bit] << (7 - bit % 8);
            } };
}

//! Runs a block on one frame of bytes, outside a flowgraph.
class lone_block
{
public:
    lone_block(gr::block_sptr block, int items_in, int items_out)
        : d_block(block), d_items_in{ items_in }, d_out(items_out)
    {
        // It needs a buffer to call consume() on.
        const auto detail = gr::make_block_detail(1, 0);
        const auto buffer = gr::make_buffer(items_out, 1, 1, 1, block, block);
        detail->set_input(0, gr::buffer_add_reader(buffer, 0));
        block->set_detail(detail);
    }

    const std::uint8_t* operator()(const std::uint8_t* in)
    {
        gr_vector_const_void_star from{ in };
        gr_vector_void_star to{ d_out.data() };
        d_block->general_work(d_out.size(), d_items_in, from, to);
        return d_out.data();
    }

private:
    gr::block_sptr d_block;
    gr_vector_int d_items_in;
    bytes d_out;
};

} // namespace

bytes unpacked(const bytes& packed)
{
    bytes result(8 * packed.size());
    for (std::size_t bit = 0; bit < result.size(); ++bit)
        result[bit] = packed[bit / 8] >> (7 - bit % 8) & 1;
    return result;
}

std::vector<bytes> unpacked(const std::vector<bytes>& packed)
{
    std::vector<bytes> result;
    for (const bytes& each : packed)
        result.push_back(unpacked(each));
    return result;
}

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
    const inputs in = cc_inputs();
    return { "cc_decoder",
             bits,
             [=, in = in.llrs, soft = bytes(), out = bytes(bits)](auto i) mutable {
                 to_soft_bytes(in[i], soft);
                 decoder->generic_work(soft.data(), out.data());
                 return out.data();
             },
             unpacked(in.messages),
             decoded_ber };
}

side cc_encoder()
{
    const inputs in = cc_inputs();
    return { "cc_encoder",
             bits,
             [in = unpacked(in.messages),
              encoder = make_encoder(),
              out = bytes(8 * in.coded[0].size())](auto i) mutable {
                 encoder->generic_work(in[i].data(), out.data());
                 return out.data();
             },
             unpacked(in.coded) };
}

// Without its BCH encoder, it is given our BCH parity, and must find the rest of our
// word.
side dtv_encoder(bool with_bch)
{
    using namespace gr::dtv;
    constexpr int k = 32400, n = 64800, k_bch = 32208;
    const auto ours = gr::afec::codec::make("dvbs2(rate=1/2)");
    const inputs in(k_bch / 8, n / 8, [&](auto* message, auto* coded) {
        ours->encode(message, k_bch / 8, coded);
    });
    const auto words = unpacked(in.coded);
    lone_block bch(dvb_bch_bb::make(STANDARD_DVBS2, FECFRAME_NORMAL, C1_2), k_bch, k);
    lone_block ldpc(
        dvb_ldpc_bb::make(STANDARD_DVBS2, FECFRAME_NORMAL, C1_2, MOD_OTHER), k, n);
    return { with_bch ? "dvb_bch_bb, dvb_ldpc_bb" : "dvb_ldpc_bb",
             std::size_t(with_bch ? k_bch : k),
             [=](auto i) mutable {
                 return ldpc(with_bch ? bch(words[i].data()) : words[i].data());
             },
             words };
}

} // namespace bench
