// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/ldpc/single_block_codec.h"

#include "codes/packing.h"
#include "codes/soft_bits.h"

#include <algorithm>
#include <stdexcept>

namespace gr::afec::ldpc {
namespace {

class single_block_codec final : public codec
{
public:
    single_block_codec(code_info info,
                       const rate_matching& matching,
                       const decoder_settings& settings)
        : codec(std::move(info)), d_matching(matching), d_settings(settings)
    {
    }

private:
    std::size_t max_bytes() const { return d_matching.base->max_message_bits() / 8; }
    std::size_t coded_bytes() const { return (d_matching.sent_bits + 7) / 8; }

    //! Past one block this only extrapolates, so that longest_message() can search there.
    std::size_t do_encoded_length(std::size_t n) const override
    {
        return (n + max_bytes() - 1) / max_bytes() * coded_bytes();
    }

    std::size_t do_encoded_bits(std::size_t n_bits) const override
    {
        return (bytes_for(n_bits) + max_bytes() - 1) / max_bytes() * d_matching.sent_bits;
    }

    block_shape shape_for(std::size_t n_bits) const
    {
        const std::size_t n = bytes_for(n_bits);
        if (n > max_bytes())
            throw std::invalid_argument(
                "a message of " + std::to_string(n) + " bytes does not fit in " +
                info().wire_name + ", which is one block of up to " +
                std::to_string(max_bytes()) + "; nr_ldpc(rate=...) takes any length");
        block_shape shape =
            standard_shape(*d_matching.base, n_bits, d_matching.sent_bits);
        shape.redundancy_version = d_matching.redundancy_version;
        return shape;
    }

    //! Calls `visit(place before, place after)` for the bit interleaver of 5.4.2.2.
    template <class F>
    void for_each_bit(F visit) const
    {
        const std::size_t width = d_matching.bits_per_symbol;
        const std::size_t symbols = d_matching.sent_bits / width;
        for (std::size_t bit = 0; bit < width; ++bit) {
            for (std::size_t symbol = 0; symbol < symbols; ++symbol)
                visit(bit * symbols + symbol, symbol * width + bit);
        }
    }

    void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) override
    {
        d_coder.encode(shape_for(8 * n), message, coded);
        if (d_matching.bits_per_symbol == 1)
            return;
        d_selected.assign(coded, coded + coded_bytes());
        std::fill_n(coded, coded_bytes(), 0);
        for_each_bit([&](std::size_t before, std::size_t after) {
            coded[after / 8] |=
                (d_selected[before / 8] << before % 8 & 0x80) >> after % 8;
        });
    }

    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override
    {
        d_softened.resize(8 * coded_bytes());
        soften(coded, coded_bytes(), d_softened.data());
        return do_decode_soft(d_softened.data(), n, message);
    }

    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override
    {
        return d_coder.decode(shape_for(8 * n), d_settings, deinterleaved(llr), message);
    }

    void do_encode_bits(const std::uint8_t* bits,
                        std::size_t n_bits,
                        std::uint8_t* coded) override
    {
        d_selected.resize(d_matching.sent_bits);
        d_coder.encode_bits(shape_for(n_bits), bits, d_selected.data());
        for_each_bit([&](auto before, auto after) { coded[after] = d_selected[before]; });
    }

    decode_counts
    do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits) override
    {
        return d_coder.decode_bits(
            shape_for(n_bits), d_settings, deinterleaved(llr), bits);
    }

    const float* deinterleaved(const float* llr)
    {
        if (d_matching.bits_per_symbol == 1)
            return llr;
        d_deinterleaved.resize(d_matching.sent_bits);
        for_each_bit(
            [&](auto before, auto after) { d_deinterleaved[before] = llr[after]; });
        return d_deinterleaved.data();
    }

    const rate_matching d_matching;
    const decoder_settings d_settings;
    block_coder d_coder;
    std::vector<std::uint8_t> d_selected;
    std::vector<float> d_softened, d_deinterleaved;
};

} // namespace

codec::sptr make_single_block_codec(code_info info,
                                    const rate_matching& matching,
                                    const decoder_settings& settings)
{
    return std::make_shared<single_block_codec>(std::move(info), matching, settings);
}

} // namespace gr::afec::ldpc
