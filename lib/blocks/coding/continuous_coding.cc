// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/continuous_coding.h>

#include "blocks/coding/codec_use.h"
#include "blocks/coding/stream_coder.h"
#include "codes/convolutional/aligner.h"
#include "codes/convolutional/stream_decoder.h"
#include "codes/soft_bits.h"
#include <gnuradio/io_signature.h>

#include <atomic>
#include <utility>

namespace gr::afec {
namespace coding {
namespace {

convolutional::definition definition_of(const std::string& code, gr::logger& log)
{
    const auto opened = open_codec(code, log);
    const auto* const frames = dynamic_cast<convolutional::frame_codec*>(opened.get());
    if (!frames)
        throw std::invalid_argument(
            opened->info().name +
            " is not a convolutional code with the usual tail, so it cannot run without "
            "messages; use afec.encoder and afec.decoder");
    return frames->code();
}

class convolutional_encoder_impl : public convolutional_encoder, public stream_coder
{
public:
    explicit convolutional_encoder_impl(const std::string& code)
        : gr::block("afec_convolutional_encoder",
                    io_signature::make(1, 1, 1),
                    io_signature::make(1, 1, 1)),
          stream_coder(direction::encodes),
          d_code(definition_of(code, *d_logger)),
          d_encoder(d_code)
    {
        constexpr std::size_t bytes = 512;
        set_relative_rate(d_code.coded_bits(d_code.period()), d_code.period());
        set_sizes(bytes, bytes * d_code.outputs());
    }

private:
    std::size_t convert(const void* in, std::size_t n, std::uint8_t* out) override
    {
        return d_encoder.push(static_cast<const std::uint8_t*>(in), n, out);
    }

    std::size_t flush(const void*, std::size_t, std::uint8_t* out) override
    {
        return d_encoder.finish(out);
    }

    const convolutional::definition d_code;
    convolutional::encoder d_encoder;
};

class convolutional_decoder_impl : public convolutional_decoder, public stream_coder
{
public:
    convolutional_decoder_impl(const std::string& code, bool soft, bool align, bool nrzm)
        : gr::block("afec_convolutional_decoder",
                    io_signature::make(1, 1, soft ? sizeof(float) : 1),
                    io_signature::make(1, 1, 1)),
          stream_coder(direction::decodes),
          d_code(definition_of(code, *d_logger)),
          d_decoder(d_code),
          d_soft(soft),
          d_nrzm(nrzm),
          d_softened(soft ? 0 : softened_llrs)
    {
        const std::size_t llrs_per_item = soft ? 1 : 8;
        set_relative_rate(d_code.period() * llrs_per_item,
                          8 * d_code.coded_bits(d_code.period()));
        const std::size_t chunk_llrs = soft && !align ? direct_llrs : softened_llrs;
        if (align)
            d_aligner.emplace(d_code);
        const std::size_t most_llrs =
            align ? d_aligner->max_output(chunk_llrs) : chunk_llrs;
        set_sizes(chunk_llrs / llrs_per_item, d_decoder.max_output(most_llrs));
    }

    std::uint64_t corrected() const override { return d_corrected; }
    bool locked() const override { return d_locked; }

    bool start() override
    {
        d_first_byte = nitems_written(0) - d_decoded_bytes;
        return stream_coder::start();
    }

private:
    // The decoder copies a block that spans two chunks, so they are long, unless they
    // have to be softened into a buffer that stays in the cache.
    static constexpr std::size_t direct_llrs = 1 << 18, softened_llrs = 1 << 14;

    std::size_t convert(const void* in, std::size_t items, std::uint8_t* out) override
    {
        if (!d_soft)
            soften(static_cast<const std::uint8_t*>(in), items, d_softened.data());
        const float* const llr =
            d_soft ? static_cast<const float*>(in) : d_softened.data();
        const std::size_t count = d_soft ? items : 8 * items;
        if (!d_aligner)
            return deliver(out, d_decoder.push(llr, count, out));
        d_aligner->push(llr, count);
        return deliver(out, decode_aligned(out));
    }

    std::size_t flush(const void*, std::size_t, std::uint8_t* out) override
    {
        std::size_t written = 0;
        if (d_aligner) {
            d_aligner->finish();
            written = decode_aligned(out);
        }
        written = deliver(out, written + d_decoder.finish(out + written));
        d_first_byte += std::exchange(d_decoded_bytes, 0);
        d_last_byte = 0;
        return written;
    }

    std::size_t decode_aligned(std::uint8_t* out)
    {
        for (const auto [bit, is_locked] : d_aligner->changes()) {
            add_item_tag(
                0, d_first_byte + bit / 8, d_lock_key, pmt::from_bool(is_locked));
            d_locked = is_locked;
        }
        return d_decoder.push(
            d_aligner->aligned().data(), d_aligner->aligned().size(), out);
    }

    std::size_t deliver(std::uint8_t* out, std::size_t written)
    {
        if (d_nrzm) {
            for (std::size_t i = 0; i < written; ++i) {
                const unsigned before = std::exchange(d_last_byte, out[i]);
                out[i] ^= (before << 8 | out[i]) >> 1;
            }
        }
        d_decoded_bytes += written;
        d_corrected = d_decoder.corrected();
        return written;
    }

    const convolutional::definition d_code;
    convolutional::stream_decoder d_decoder;
    std::optional<convolutional::aligner> d_aligner;
    const bool d_soft, d_nrzm;
    const pmt::pmt_t d_lock_key = pmt::mp("lock");
    std::vector<float> d_softened;
    std::atomic<std::uint64_t> d_corrected{ 0 };
    std::atomic<bool> d_locked{ false };
    std::uint64_t d_first_byte = 0,
                  d_decoded_bytes = 0; //!< of this stream, in the output
    std::uint8_t d_last_byte = 0;
};

} // namespace
} // namespace coding

convolutional_encoder::sptr convolutional_encoder::make(const std::string& code)
{
    return gnuradio::make_block_sptr<coding::convolutional_encoder_impl>(code);
}

convolutional_decoder::sptr
convolutional_decoder::make(const std::string& code, bool soft, bool align, bool nrzm)
{
    return gnuradio::make_block_sptr<coding::convolutional_decoder_impl>(
        code, soft, align, nrzm);
}

} // namespace gr::afec
