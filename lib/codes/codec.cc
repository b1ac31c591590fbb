// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/codec.h>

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

} // namespace

codec::codec(code_info info) : d_info(std::move(info))
{
    if (d_info.wire_name.empty())
        d_info.wire_name = d_info.name;
}

codec::~codec() = default;

std::size_t codec::encoded_length(std::size_t n) const
{
    return has_work(n) ? do_encoded_length(n) : 0;
}

std::size_t codec::longest_message(std::size_t coded_bytes) const
{
    std::size_t fits = 0;
    std::size_t too_long = std::min(coded_bytes, max_message_bytes) + 1;
    while (too_long - fits > 1) {
        const std::size_t n = (fits + too_long) / 2;
        (encoded_length(n) <= coded_bytes ? fits : too_long) = n;
    }
    return fits;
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

} // namespace gr::afec
