// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/pdu_coding.h>

#include "blocks/coding/codec_use.h"
#include "blocks/coding/pdu_ports.h"
#include "codes/in_range.h"
#include "codes/packing.h"
#include <gnuradio/io_signature.h>

#include <algorithm>
#include <atomic>
#include <mutex>

namespace gr::afec {
namespace coding {
namespace {

class pdu_coder_impl : virtual public pdu_coder, public pdu_ports
{
public:
    void set_code(const std::string& code) final
    {
        auto opened = open_codec(code, *d_logger);
        const std::lock_guard lock(d_mutex);
        d_codec = std::move(opened);
    }

    std::string code() const final { return current_codec()->info().name; }
    std::uint64_t messages() const final { return d_sent; }
    std::uint64_t malformed() const final { return d_malformed; }
    std::uint64_t dropped() const final { return d_dropped; }

protected:
    pdu_coder_impl(const std::string& code, std::int64_t message_length, bool bits)
        : d_length(in_range("message_length", message_length, 0, max_message_bytes)),
          d_bits(bits)
    {
        set_code(code);
    }

    //! Returns the PDU to put out, or throws the reason why there is none.
    virtual pmt::pmt_t
    convert(codec& c, pmt::pmt_t metadata, const pmt::pmt_t& vector) = 0;

    const std::size_t d_length; //!< 0 for any
    const bool d_bits;

private:
    codec::sptr current_codec() const
    {
        const std::lock_guard lock(d_mutex);
        return d_codec;
    }

    pmt::pmt_t convert_pdu(pmt::pmt_t metadata, const pmt::pmt_t& vector) final
    {
        return convert(*current_codec(), std::move(metadata), vector);
    }

    mutable std::mutex d_mutex;
    codec::sptr d_codec;
};

io_signature::sptr no_streams() { return io_signature::make(0, 0, 0); }

void require_bits(const std::uint8_t* items, std::size_t count)
{
    if (std::any_of(items, items + count, [](auto item) { return item > 1; }))
        throw std::invalid_argument("it holds more than 0s and 1s, but bits is set");
}

class pdu_encoder_impl : public pdu_encoder, public pdu_coder_impl
{
public:
    pdu_encoder_impl(const std::string& code, std::int64_t message_length, bool bits)
        : gr::block("afec_pdu_encoder", no_streams(), no_streams()),
          pdu_coder_impl(code, message_length, bits)
    {
    }

private:
    pmt::pmt_t convert(codec& c, pmt::pmt_t metadata, const pmt::pmt_t& vector) override
    {
        if (!pmt::is_u8vector(vector))
            throw std::invalid_argument("its vector is not of bytes");
        std::size_t n;
        const std::uint8_t* const message = pmt::u8vector_elements(vector, n);
        if (d_length && n != d_length)
            throw std::invalid_argument(
                "it has " + std::to_string(n) + (d_bits ? " bits" : " bytes") +
                ", but message_length is " + std::to_string(d_length));
        if (d_bits) {
            require_bits(message, n);
            std::size_t length = c.encoded_bits(n);
            const auto coded = pmt::make_u8vector(length, 0);
            c.encode_bits(message, n, pmt::u8vector_writable_elements(coded, length));
            return pmt::cons(metadata, coded);
        }

        std::size_t length = c.encoded_length(n);
        d_padded.assign(message, message + n);
        d_padded.resize(d_length ? d_length : c.longest_message(length));
        const auto padding = pmt::from_long(d_padded.size() - n);
        if (const auto outer = pmt::dict_ref(metadata, padding_key(), pmt::PMT_NIL);
            !pmt::is_null(outer))
            metadata = pmt::dict_add(metadata, padding_key(), pmt::cons(padding, outer));
        else if (d_padded.size() > n)
            metadata = pmt::dict_add(metadata, padding_key(), padding);

        const auto coded = pmt::make_u8vector(length, 0);
        c.encode(d_padded.data(),
                 d_padded.size(),
                 pmt::u8vector_writable_elements(coded, length));
        return pmt::cons(metadata, coded);
    }

    std::vector<std::uint8_t> d_padded;
};

class pdu_decoder_impl : public pdu_decoder, public pdu_coder_impl
{
public:
    pdu_decoder_impl(const std::string& code, std::int64_t message_length, bool bits)
        : gr::block("afec_pdu_decoder", no_streams(), no_streams()),
          pdu_coder_impl(code, message_length, bits)
    {
    }

    std::uint64_t corrected() const override { return d_corrected; }
    std::uint64_t uncorrectable() const override { return d_uncorrectable; }

private:
    pmt::pmt_t convert(codec& c, pmt::pmt_t metadata, const pmt::pmt_t& vector) override
    {
        const auto counts = d_bits ? decode_bits(c, vector) : decode_bytes(c, vector);
        std::size_t n = d_message.size();

        const auto noted = pmt::dict_ref(metadata, padding_key(), pmt::PMT_NIL);
        const bool has_outer = pmt::is_pair(noted);
        if (const auto own = has_outer ? pmt::car(noted) : noted;
            !d_bits && is_own_padding(c, n, own)) {
            n -= d_length ? 0 : pmt::to_long(own);
            metadata = has_outer ? pmt::dict_add(metadata, padding_key(), pmt::cdr(noted))
                                 : pmt::dict_delete(metadata, padding_key());
        }
        metadata =
            pmt::dict_add(metadata, d_corrected_key, pmt::from_long(counts.corrected));
        metadata = pmt::dict_add(
            metadata, d_uncorrectable_key, pmt::from_long(counts.uncorrectable));
        d_corrected += counts.corrected;
        d_uncorrectable += counts.uncorrectable;
        return pmt::cons(metadata, pmt::init_u8vector(n, d_message));
    }

    //! Says what a PDU of the wrong length should have had: for a message of `n`, or if
    //! the length is free, for the nearest that is not empty.
    [[noreturn]] void
    refuse(const codec& c, std::size_t items, std::size_t n, bool soft) const
    {
        n = std::max<std::size_t>(n, 1);
        const std::size_t needed =
            d_bits ? c.encoded_bits(n) : (soft ? 8 : 1) * c.encoded_length(n);
        throw std::invalid_argument("it has " + std::to_string(items) + " items, but " +
                                    c.info().name + " needs " + std::to_string(needed) +
                                    " for a message of " + std::to_string(n) +
                                    (d_bits ? " bits" : " bytes"));
    }

    decode_counts decode_bytes(codec& c, const pmt::pmt_t& vector)
    {
        const bool soft = pmt::is_f32vector(vector);
        const std::size_t per_byte = soft ? 8 : 1;
        std::size_t items = pmt::length(vector);
        const std::size_t n = d_length ? d_length : c.longest_message(items / per_byte);
        if (items == per_byte * c.encoded_length(n)) {
            d_message.resize(n);
            return soft ? c.decode_soft(
                              pmt::f32vector_elements(vector, items), n, d_message.data())
                        : c.decode(
                              pmt::u8vector_elements(vector, items), n, d_message.data());
        }

        // Another sender's frame has no padding.
        const std::size_t n_bits =
            8 * (d_length ? d_length : c.longest_message_bits(items) / 8);
        if (!soft || items != c.encoded_bits(n_bits))
            refuse(c, items, n, soft);
        d_unpacked.resize(n_bits);
        const auto counts = c.decode_bits(
            pmt::f32vector_elements(vector, items), n_bits, d_unpacked.data());
        pack_bits(d_unpacked.data(), n_bits, d_message);
        return counts;
    }

    decode_counts decode_bits(codec& c, const pmt::pmt_t& vector)
    {
        std::size_t items = pmt::length(vector);
        const std::size_t n_bits = d_length ? d_length : c.longest_message_bits(items);
        if (items != c.encoded_bits(n_bits))
            refuse(c, items, n_bits, true);
        d_message.resize(n_bits);
        if (pmt::is_f32vector(vector))
            return c.decode_bits(
                pmt::f32vector_elements(vector, items), n_bits, d_message.data());
        const std::uint8_t* const hard = pmt::u8vector_elements(vector, items);
        require_bits(hard, items);
        d_softened.resize(items);
        std::transform(hard, hard + items, d_softened.begin(), [](auto bit) {
            return 2.0f * bit - 1;
        });
        return c.decode_bits(d_softened.data(), n_bits, d_message.data());
    }

    const pmt::pmt_t d_corrected_key = pmt::mp("corrected");
    const pmt::pmt_t d_uncorrectable_key = pmt::mp("uncorrectable");
    std::vector<std::uint8_t> d_message, d_unpacked;
    std::vector<float> d_softened;
    std::atomic<std::uint64_t> d_corrected{ 0 }, d_uncorrectable{ 0 };
};

} // namespace
} // namespace coding

pdu_encoder::sptr
pdu_encoder::make(const std::string& code, std::int64_t message_length, bool bits)
{
    return gnuradio::make_block_sptr<coding::pdu_encoder_impl>(
        code, message_length, bits);
}

pdu_decoder::sptr
pdu_decoder::make(const std::string& code, std::int64_t message_length, bool bits)
{
    return gnuradio::make_block_sptr<coding::pdu_decoder_impl>(
        code, message_length, bits);
}

} // namespace gr::afec
