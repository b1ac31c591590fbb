// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/codec.h>

#include "codes/packing.h"
#include "codes/soft_bits.h"

#include <algorithm>
#include <stdexcept>

namespace gr::afec {
namespace {

//! Whether there is anything to do for a message of `n` bytes.
bool has_work(std::size_t n)
{
    if (n > max_message_bytes)
        throw std::invalid_argument("a message of " + std::to_string(n) +
                                    " bytes is over the limit of " +
                                    std::to_string(max_message_bytes) + "; split it");
    return n > 0;
}

//! The greatest n up to `most` whose `coded_length(n)` is within `room`.
template <class F>
std::size_t longest_within(std::size_t room, std::size_t most, F coded_length)
{
    std::size_t fits = 0;
    std::size_t too_long = std::min(room, most) + 1;
    while (too_long - fits > 1) {
        const std::size_t n = (fits + too_long) / 2;
        (coded_length(n) <= room ? fits : too_long) = n;
    }
    return fits;
}

} // namespace

codec::codec(code_info info) : d_info(std::move(info))
{
    if (d_info.wire_name.empty())
        d_info.wire_name = d_info.name;
    if (d_info.content_name.empty())
        d_info.content_name = d_info.name;
    if (d_info.path_wire_name.empty())
        d_info.path_wire_name = d_info.wire_name;
}

codec::~codec() = default;

std::size_t codec::encoded_length(std::size_t n) const
{
    return has_work(n) ? do_encoded_length(n) : 0;
}

std::size_t codec::longest_message(std::size_t coded_bytes) const
{
    return longest_within(
        coded_bytes, max_message_bytes, [this](auto n) { return encoded_length(n); });
}

void codec::encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded)
{
    if (has_work(n))
        do_encode(message, n, coded);
}

decode_counts
codec::decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message)
{
    return has_work(n) ? do_decode(coded, n, message) : decode_counts{};
}

decode_counts codec::decode_soft(const float* llr, std::size_t n, std::uint8_t* message)
{
    return has_work(n) ? do_decode_soft(llr, n, message) : decode_counts{};
}

decode_counts codec::decode_erased(const std::uint8_t* coded,
                                   const std::uint8_t* erased,
                                   std::size_t n,
                                   std::uint8_t* message)
{
    return has_work(n) ? do_decode_erased(coded, erased, n, message) : decode_counts{};
}

decode_counts codec::do_decode_erased(const std::uint8_t* coded,
                                      const std::uint8_t* erased,
                                      std::size_t n,
                                      std::uint8_t* message)
{
    const std::size_t length = do_encoded_length(n);
    d_erasure_llr.resize(8 * length);
    soften(coded, length, d_erasure_llr.data());
    for (std::size_t i = 0; i < length; ++i) {
        if (erased[i])
            std::fill_n(&d_erasure_llr[8 * i], 8, 0.0f);
    }
    return do_decode_soft(d_erasure_llr.data(), n, message);
}

std::size_t codec::encoded_bits(std::size_t n_bits) const
{
    return has_work(bytes_for(n_bits)) ? do_encoded_bits(n_bits) : 0;
}

std::size_t codec::longest_message_bits(std::size_t coded_bits) const
{
    return longest_within(
        coded_bits, 8 * max_message_bytes, [this](auto n) { return encoded_bits(n); });
}

void codec::encode_bits(const std::uint8_t* bits, std::size_t n_bits, std::uint8_t* coded)
{
    if (has_work(bytes_for(n_bits)))
        do_encode_bits(bits, n_bits, coded);
}

decode_counts codec::decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits)
{
    return has_work(bytes_for(n_bits)) ? do_decode_bits(llr, n_bits, bits)
                                       : decode_counts{};
}

std::size_t codec::do_encoded_bits(std::size_t n_bits) const
{
    return 8 * do_encoded_length(bytes_for(n_bits));
}

void codec::do_encode_bits(const std::uint8_t* bits,
                           std::size_t n_bits,
                           std::uint8_t* coded)
{
    const std::size_t n = bytes_for(n_bits);
    d_packed_coded.resize(do_encoded_length(n));
    do_encode(pack_bits(bits, n_bits, d_packed_message), n, d_packed_coded.data());
    // A code whose bits are just the start of these bytes need not override this.
    unpack_bits(d_packed_coded.data(), do_encoded_bits(n_bits), coded);
}

decode_counts
codec::do_decode_bits(const float* llr, std::size_t n_bits, std::uint8_t* bits)
{
    d_packed_message.resize(bytes_for(n_bits));
    const auto counts =
        do_decode_soft(llr, d_packed_message.size(), d_packed_message.data());
    unpack_bits(d_packed_message.data(), n_bits, bits);
    return counts;
}

} // namespace gr::afec
