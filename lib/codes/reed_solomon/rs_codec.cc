// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/reed_solomon/rs_codec.h"

#include "codes/packing.h"
#include "codes/reed_solomon/word_decoder.h"
#include "codes/soft_bits.h"

#include <algorithm>

namespace gr::afec::reed_solomon {
namespace {

void copy_strided(const std::uint8_t* from,
                  std::size_t from_stride,
                  std::size_t count,
                  std::uint8_t* to,
                  std::size_t to_stride)
{
    if (from_stride == 1 && to_stride == 1) {
        std::copy_n(from, count, to);
        return;
    }
    for (std::size_t i = 0; i < count; ++i)
        to[i * to_stride] = from[i * from_stride];
}

struct block {
    std::size_t message_at, message_bytes;
    std::size_t coded_at;
    std::size_t data_bytes; //!< message_bytes and any filling
};

class rs_codec final : public codec
{
public:
    rs_codec(code_info info, const parameters& code, const framing& blocks)
        : codec(std::move(info)),
          d_code(code),
          d_depth(blocks.depth),
          d_equal_blocks(blocks.equal_blocks),
          d_block_data(d_depth * code.k),
          d_block_parity(d_depth * d_code.parity_bytes()),
          d_hardened(d_block_data + d_block_parity)
    {
    }

private:
    std::size_t do_encoded_length(std::size_t n) const override
    {
        const std::size_t blocks = ceil_div(n, d_block_data);
        return (d_equal_blocks ? blocks * ceil_div(n, blocks) : n) +
               blocks * d_block_parity;
    }

    template <class F>
    void for_each_block(std::size_t n, F visit) const
    {
        const std::size_t full =
            d_equal_blocks ? ceil_div(n, ceil_div(n, d_block_data)) : d_block_data;
        for (std::size_t at = 0, coded_at = 0; at < n;
             at += full, coded_at += full + d_block_parity) {
            const std::size_t bytes = std::min(full, n - at);
            visit(block{ at, bytes, coded_at, d_equal_blocks ? full : bytes });
        }
    }

    //! How many of a block's first `bytes` belong to word `w`.
    std::size_t share(std::size_t bytes, std::size_t w) const
    {
        return (bytes + d_depth - 1 - w) / d_depth;
    }

    void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) override
    {
        for_each_block(n, [&](const block& b) {
            const std::uint8_t* in = message + b.message_at;
            std::uint8_t* out = coded + b.coded_at;
            std::copy_n(in, b.message_bytes, out);
            if (b.message_bytes < b.data_bytes)
                std::copy(
                    in - (b.data_bytes - b.message_bytes), in, out + b.message_bytes);
            for (std::size_t w = 0; w < d_depth; ++w) {
                const std::size_t length = share(b.data_bytes, w);
                symbols data, parity;
                copy_strided(out + w, d_depth, length, data.data(), 1);
                d_code.encode(data.data(), length, parity.data());
                copy_strided(parity.data(),
                             1,
                             d_code.parity_bytes(),
                             out + w + length * d_depth,
                             d_depth);
            }
        });
    }

    //! Calls `mend(word, length, its first byte's place in the coded message)` on a copy
    //! of each word of the block `received`.
    template <class F>
    decode_counts decode_block(const block& b,
                               const std::uint8_t* received,
                               std::uint8_t* message,
                               F mend) const
    {
        decode_counts counts;
        for (std::size_t w = 0; w < d_depth; ++w) {
            const std::size_t length = share(b.data_bytes + d_block_parity, w);
            symbols word;
            copy_strided(received + w, d_depth, length, word.data(), 1);
            counts += mend(word.data(), length, b.coded_at + w);
            if (w < b.message_bytes)
                copy_strided(word.data(),
                             1,
                             share(b.message_bytes, w),
                             message + b.message_at + w,
                             d_depth);
        }
        return counts;
    }

    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override
    {
        return do_decode_erased(coded, nullptr, n, message);
    }

    decode_counts do_decode_erased(const std::uint8_t* coded,
                                   const std::uint8_t* erased,
                                   std::size_t n,
                                   std::uint8_t* message) override
    {
        const auto mend = [&](std::uint8_t* word, std::size_t length, std::size_t at) {
            positions ignored;
            for (std::size_t i = 0; erased && i < length; ++i) {
                if (erased[at + i * d_depth])
                    ignored.add(i);
            }
            return decode_word(d_code, word, length, ignored);
        };
        decode_counts counts;
        for_each_block(n, [&](const block& b) {
            counts += decode_block(b, coded + b.coded_at, message, mend);
        });
        return counts;
    }

    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override
    {
        const auto mend = [&](std::uint8_t* word, std::size_t length, std::size_t at) {
            return decode_soft_word(d_code, word, length, llr + 8 * at, 8 * d_depth);
        };
        decode_counts counts;
        for_each_block(n, [&](const block& b) {
            harden(
                llr + 8 * b.coded_at, b.data_bytes + d_block_parity, d_hardened.data());
            counts += decode_block(b, d_hardened.data(), message, mend);
        });
        return counts;
    }

    word_code d_code;
    std::size_t d_depth;
    bool d_equal_blocks;
    std::size_t d_block_data, d_block_parity;
    std::vector<std::uint8_t> d_hardened;
};

} // namespace

codec::sptr make_codec(std::string name, const parameters& code, const framing& blocks)
{
    code_info info;
    info.name = std::move(name);
    info.rate = double(code.k) / code.n;
    info.distance = code.n - code.k + 1;
    info.n = code.n;
    info.k = code.k;
    return std::make_shared<rs_codec>(std::move(info), code, blocks);
}

} // namespace gr::afec::reed_solomon
