// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fecapi.h>

#include <gnuradio/afec/message_coding.h>

#include "blocks/coding/codec_use.h"
#include "codes/in_range.h"
#include "codes/packing.h"

#include <algorithm>
#include <climits>
#include <cmath>

// Each object has two generic_work(), neither marked `override`: the input is `void*`
// before GNU Radio 3.10.11, and `const void*` from then on.

namespace gr::afec {
namespace coding {
namespace {

//! The smallest rate with which `in` times it, cut to a whole number, is `out`.
double safe_rate(double out, double in)
{
    const double rate = out / in;
    return in * rate < out ? std::nextafter(rate, INFINITY) : rate;
}

//! A codec and the frame that a block has asked for.
class frame
{
public:
    frame(const std::string& code, std::int64_t frame_bits, bool pad, gr::logger_ptr log)
        : coder(open_codec(code, *log)),
          max_bits(in_range("frame_bits", frame_bits, 1, 8 * max_stream_message_bytes)),
          is_padded(pad),
          message(bytes_for(max_bits)),
          d_log(std::move(log))
    {
        resize(max_bits);
        if (d_coded_bits > INT_MAX / sizeof(float))
            throw std::invalid_argument(
                "frame_bits of " + std::to_string(frame_bits) +
                " is more than FECAPI can count once coded; lower it");
    }

    std::size_t bits() const { return d_bits; }
    std::size_t coded_bits() const { return d_coded_bits; }

    //! Returns false, and takes the longest frame, if `bits` is more than that.
    bool resize(std::size_t bits)
    {
        d_too_long = bits > max_bits;
        d_bits = std::min(bits, max_bits);
        d_coded_bits = is_padded ? 8 * coder->encoded_length(bytes_for(d_bits))
                                 : coder->encoded_bits(d_bits);
        return !d_too_long;
    }

    //! The bits in the longest message of whole bytes that fits in `coded_bits`.
    std::size_t longest_within(std::size_t coded_bits) const
    {
        return is_padded ? 8 * coder->longest_message(coded_bits / 8)
                         : coder->longest_message_bits(coded_bits) / 8 * 8;
    }

    //! The bytes to code now. The tagged blocks ignore a refusal, so it is logged here.
    std::size_t begin_work()
    {
        if (d_too_long && !d_warned)
            d_log->warn("a packet is longer than frame_bits, {}, and may be cut short",
                        max_bits);
        d_warned |= d_too_long;
        return d_bits == max_bits
                   ? message.size()
                   : assumed_length(*coder, d_coded_bits / 8, message.size());
    }

    const codec::sptr coder;
    const std::size_t max_bits;
    const bool is_padded;
    std::vector<std::uint8_t> message;

private:
    const gr::logger_ptr d_log;
    std::size_t d_bits = 0, d_coded_bits = 0;
    bool d_too_long = false, d_warned = false;
};

class encoder_object : public fec::generic_encoder
{
public:
    encoder_object(const std::string& code, std::int64_t frame_bits, bool pad)
        : generic_encoder("afec_encoder"),
          d_frame(code, frame_bits, pad, d_logger),
          d_coded(d_frame.coded_bits() / 8),
          d_rate(safe_rate(d_frame.coded_bits(), d_frame.bits()))
    {
    }

    double rate() override { return d_rate; }
    int get_input_size() override { return d_frame.bits(); }
    int get_output_size() override { return d_frame.coded_bits(); }
    bool set_frame_size(unsigned bits) override { return d_frame.resize(bits); }

    void generic_work(void* in, void* out)
    {
        generic_work(static_cast<const void*>(in), out);
    }
    void generic_work(const void* in, void* out)
    {
        const std::size_t n = d_frame.begin_work();
        const auto* const bits = static_cast<const std::uint8_t*>(in);
        auto* const coded = static_cast<std::uint8_t*>(out);
        if (!d_frame.is_padded)
            return d_frame.coder->encode_bits(bits, d_frame.bits(), coded);
        std::uint8_t* const message = d_frame.message.data();
        std::fill_n(message, n, 0);
        pack_bits(bits, d_frame.bits(), message);
        d_frame.coder->encode(message, n, d_coded.data());
        unpack_bits(d_coded.data(), d_frame.coded_bits(), coded);
    }

private:
    frame d_frame;
    std::vector<std::uint8_t> d_coded;
    const double d_rate;
};

class decoder_object : public fec::generic_decoder
{
public:
    decoder_object(const std::string& code, std::int64_t frame_bits, bool pad)
        : generic_decoder("afec_decoder"),
          d_frame(code, frame_bits, pad, d_logger),
          d_rate(safe_rate(d_frame.bits(), d_frame.coded_bits()))
    {
    }

    double rate() override
    {
        d_just_sized = false;
        return d_rate;
    }

    // Before each packet, some blocks take the amount by which the last frame's sizes
    // missed rate() for a tail, and subtract it. So by then they must not miss it.
    int get_input_size() override
    {
        return d_just_sized ? d_frame.coded_bits() : std::lround(d_frame.bits() / d_rate);
    }

    int get_output_size() override { return d_frame.bits(); }

    // The blocks pass a packet's length times rate(), as though codes had no tails or
    // padding, so we divide that out again. Returning false makes the asynchronous block
    // ask for our sizes instead of trusting its product.
    bool set_frame_size(unsigned product) override
    {
        d_just_sized = true;
        std::size_t bits = product;
        if (bits < d_frame.max_bits) {
            const std::size_t coded_bits = std::ceil((product + 1) / d_rate) - 1;
            bits = std::min(d_frame.longest_within(coded_bits), d_frame.max_bits);
        }
        return d_frame.resize(bits) && bits == product;
    }

    void generic_work(void* in, void* out)
    {
        generic_work(static_cast<const void*>(in), out);
    }
    void generic_work(const void* in, void* out)
    {
        const std::size_t n = d_frame.begin_work();
        d_just_sized = false;
        const auto* const llr = static_cast<const float*>(in);
        auto* const bits = static_cast<std::uint8_t*>(out);
        if (d_frame.is_padded) {
            d_frame.coder->decode_soft(llr, n, d_frame.message.data());
            unpack_bits(d_frame.message.data(), d_frame.bits(), bits);
        } else {
            d_frame.coder->decode_bits(llr, d_frame.bits(), bits);
        }
    }

private:
    frame d_frame;
    const double d_rate;
    bool d_just_sized = false;
};

} // namespace
} // namespace coding

fec::generic_encoder::sptr
fecapi_encoder(const std::string& code, std::int64_t frame_bits, bool pad)
{
    return std::make_shared<coding::encoder_object>(code, frame_bits, pad);
}

fec::generic_decoder::sptr
fecapi_decoder(const std::string& code, std::int64_t frame_bits, bool pad)
{
    return std::make_shared<coding::decoder_object>(code, frame_bits, pad);
}

} // namespace gr::afec
