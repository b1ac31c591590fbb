// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/message_coding.h>

#include "blocks/coding/codec_use.h"
#include "blocks/coding/stream_coder.h"
#include "codes/in_range.h"
#include <gnuradio/io_signature.h>

#include <algorithm>
#include <atomic>

namespace gr::afec {
namespace coding {
namespace {

class encoder_impl : public encoder, public stream_coder
{
public:
    encoder_impl(const std::string& code,
                 std::int64_t message_length,
                 const std::string& length_tag_key)
        : gr::block(
              "afec_encoder", io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          stream_coder(direction::encodes, length_tag_key),
          d_codec(open_codec(code, *d_logger)),
          d_length(
              in_range("message_length", message_length, 1, max_stream_message_bytes))
    {
        const std::size_t coded = d_codec->encoded_length(d_length);
        set_relative_rate(coded, d_length);
        set_sizes(d_length, coded);
    }

private:
    std::size_t convert(const void* in, std::size_t n, std::uint8_t* out) override
    {
        // An outer code's padding has to come back to the same message of that code.
        for (auto& tag : d_tags) {
            if (pmt::eq(tag.key, padding_key()))
                tag.value = pmt::cons(pmt::from_long(tag.item_in), tag.value);
        }
        d_codec->encode(static_cast<const std::uint8_t*>(in), n, out);
        return d_codec->encoded_length(n);
    }

    std::size_t flush(const void* in, std::size_t n, std::uint8_t* out) override
    {
        std::vector<std::uint8_t> padded(
            assumed_length(*d_codec, d_codec->encoded_length(n), d_length));
        std::copy_n(static_cast<const std::uint8_t*>(in), n, padded.data());
        const std::size_t written = convert(padded.data(), padded.size(), out);
        if (padded.size() > n) {
            auto& tag = d_tags.emplace_back();
            tag.key = padding_key();
            tag.value = pmt::from_long(padded.size() - n);
        }
        return written;
    }

    std::size_t flushed_length(std::size_t n) const override
    {
        return d_codec->encoded_length(n);
    }

    const codec::sptr d_codec;
    const std::size_t d_length;
};

class decoder_impl : public decoder, public stream_coder
{
public:
    decoder_impl(const std::string& code,
                 std::int64_t message_length,
                 bool soft,
                 const std::string& length_tag_key)
        : gr::block("afec_decoder",
                    io_signature::make(1, 1, soft ? sizeof(float) : 1),
                    io_signature::make(1, 1, 1)),
          stream_coder(direction::decodes, length_tag_key),
          d_codec(open_codec(code, *d_logger)),
          d_length(
              in_range("message_length", message_length, 1, max_stream_message_bytes)),
          d_soft(soft)
    {
        const std::size_t items = items_for(d_length);
        set_relative_rate(d_length, items);
        set_sizes(items, d_length);
        for (long count = 0; count < 256; ++count)
            d_small_counts.push_back(pmt::from_long(count));
    }

    std::uint64_t messages() const override { return d_messages; }
    std::uint64_t corrected() const override { return d_corrected; }
    std::uint64_t uncorrectable() const override { return d_uncorrectable; }

private:
    std::size_t items_for(std::size_t n) const
    {
        return d_codec->encoded_length(n) * (d_soft ? 8 : 1);
    }

    std::size_t convert(const void* in, std::size_t, std::uint8_t* out) override
    {
        return deliver(decode(in, d_length, out), d_length);
    }

    std::size_t flush(const void* in, std::size_t items, std::uint8_t* out) override
    {
        if (items == 0)
            return 0;
        if (const std::size_t n = flushed_length(items); items_for(n) == items)
            return deliver(decode(in, n, out), n);

        if (is_worth_logging(++d_cut_short))
            d_logger->warn(
                "a stream or packet ended {} items into a message, which no encoder does",
                items);
        decode_counts counts = decode_cut_short(in, items, out);
        counts.uncorrectable = std::max<std::uint64_t>(counts.uncorrectable, 1);
        return deliver(counts, d_length);
    }

    std::size_t flushed_length(std::size_t items) const override
    {
        const std::size_t n =
            assumed_length(*d_codec, items / (d_soft ? 8 : 1), d_length);
        return items == 0 ? 0 : items_for(n) == items ? n : d_length;
    }

    decode_counts decode(const void* in, std::size_t n, std::uint8_t* out)
    {
        return d_soft ? d_codec->decode_soft(static_cast<const float*>(in), n, out)
                      : d_codec->decode(static_cast<const std::uint8_t*>(in), n, out);
    }

    //! Decodes a full message of which all but the first `items` are erased.
    decode_counts decode_cut_short(const void* in, std::size_t items, std::uint8_t* out)
    {
        if (d_soft) {
            std::vector<float> llr(items_for(d_length));
            std::copy_n(static_cast<const float*>(in), items, llr.data());
            return d_codec->decode_soft(llr.data(), d_length, out);
        }
        std::vector<std::uint8_t> coded(items_for(d_length)), erased(coded.size(), 1);
        std::copy_n(static_cast<const std::uint8_t*>(in), items, coded.data());
        std::fill_n(erased.data(), items, 0);
        return d_codec->decode_erased(coded.data(), erased.data(), d_length, out);
    }

    //! Reports a message of `n` bytes, and returns its length without padding.
    std::size_t deliver(decode_counts counts, std::size_t n)
    {
        tag_count(d_corrected_key, counts.corrected);
        tag_count(d_uncorrectable_key, counts.uncorrectable);
        d_corrected += counts.corrected;
        d_uncorrectable += counts.uncorrectable;
        ++d_messages;
        return n - take_padding(n);
    }

    void tag_count(const pmt::pmt_t& key, std::uint64_t count)
    {
        set_tag(key,
                count < d_small_counts.size() ? d_small_counts[count]
                                              : pmt::from_long(count));
    }

    //! Removes our encoder's padding tag, and puts those of outer codes back in place.
    std::size_t take_padding(std::size_t n)
    {
        std::size_t padding = 0;
        for (auto tag = d_tags.begin(); tag != d_tags.end();) {
            const bool is_padding = pmt::eq(tag->key, padding_key());
            if (is_padding && is_own_padding(*d_codec, n, tag->value)) {
                padding = pmt::to_long(tag->value);
                tag = d_tags.erase(tag);
                continue;
            }
            if (is_padding && pmt::is_pair(tag->value) &&
                pmt::is_integer(pmt::car(tag->value))) {
                tag->byte_out =
                    std::min<std::size_t>(pmt::to_long(pmt::car(tag->value)), n - 1);
                tag->value = pmt::cdr(tag->value);
            }
            ++tag;
        }
        return padding;
    }

    const codec::sptr d_codec;
    const std::size_t d_length;
    const bool d_soft;
    std::uint64_t d_cut_short = 0;
    std::vector<pmt::pmt_t> d_small_counts; //!< each would cost two allocations
    const pmt::pmt_t d_corrected_key = pmt::mp("afec_corrected");
    const pmt::pmt_t d_uncorrectable_key = pmt::mp("afec_uncorrectable");
    std::atomic<std::uint64_t> d_messages{ 0 }, d_corrected{ 0 }, d_uncorrectable{ 0 };
};

} // namespace
} // namespace coding

encoder::sptr encoder::make(const std::string& code,
                            std::int64_t message_length,
                            const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<coding::encoder_impl>(
        code, message_length, length_tag_key);
}

decoder::sptr decoder::make(const std::string& code,
                            std::int64_t message_length,
                            bool soft,
                            const std::string& length_tag_key)
{
    return gnuradio::make_block_sptr<coding::decoder_impl>(
        code, message_length, soft, length_tag_key);
}

} // namespace gr::afec
