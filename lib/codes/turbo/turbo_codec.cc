// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/turbo/turbo_codec.h"

#include "codes/packing.h"
#include "codes/soft_bits.h"

#include <algorithm>

namespace gr::afec::turbo {
namespace {

class turbo_codec final : public codec
{
public:
    turbo_codec(code_info info, const variant& code, const decoder_settings& settings)
        : codec(std::move(info)), d_code(code), d_settings(settings)
    {
        // A longer message must give a longer encoding, which rounding would now and then
        // prevent. So each block gets more bytes than the next shorter one, and no fewer
        // in proportion than the longest.
        const std::size_t longest = coded_block_bytes(code, max_block_bytes);
        for (std::size_t n = 1; n <= max_block_bytes; ++n)
            d_padded_bytes[n] = std::max({ coded_block_bytes(code, n),
                                           d_padded_bytes[n - 1] + 1,
                                           ceil_div(n * longest, max_block_bytes) });
    }

private:
    std::size_t do_encoded_length(std::size_t n) const override
    {
        const std::size_t blocks = ceil_div(n, max_block_bytes);
        const std::size_t longer = n % blocks;
        return (blocks - longer) * d_padded_bytes[n / blocks] +
               (longer > 0 ? longer * d_padded_bytes[n / blocks + 1] : 0);
    }

    //! Calls `visit(layout, offset in the message, offset in the coded bytes)`.
    template <class F>
    void for_each_block(std::size_t n, F visit)
    {
        if (!d_work)
            d_work = std::make_unique<workspace>();
        const std::size_t blocks = ceil_div(n, max_block_bytes);
        std::size_t message_at = 0, coded_at = 0;
        for (std::size_t i = 0; i < blocks; ++i) {
            const std::size_t bytes = n / blocks + (i < n % blocks);
            layout& block = d_work->layouts[bytes % 2];
            if (block.message_bytes != bytes)
                block.arrange(d_code, bytes);
            visit(block, message_at, coded_at);
            message_at += bytes;
            coded_at += d_padded_bytes[bytes];
        }
    }

    void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) override
    {
        for_each_block(n, [&](const layout& block, auto message_at, auto coded_at) {
            std::fill_n(coded + coded_at, d_padded_bytes[block.message_bytes], 0);
            d_work->coder.encode(block, message + message_at, coded + coded_at);
        });
    }

    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override
    {
        decode_counts counts;
        for_each_block(n, [&](const layout& block, auto message_at, auto coded_at) {
            float* llr = d_work->softened.data();
            soften(coded + coded_at, (block.coded_bits + 7) / 8, llr);
            counts += d_work->coder.decode(
                d_code, d_settings, block, llr, message + message_at);
        });
        return counts;
    }

    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override
    {
        decode_counts counts;
        for_each_block(n, [&](const layout& block, auto message_at, auto coded_at) {
            counts += d_work->coder.decode(
                d_code, d_settings, block, llr + 8 * coded_at, message + message_at);
        });
        return counts;
    }

    //! About 800 kB, so it waits for the first message.
    struct workspace {
        layout layouts[2]; //!< for blocks of an even and of an odd length
        block_coder coder;
        std::array<float, 8 * max_coded_bytes> softened;
    };

    variant d_code;
    decoder_settings d_settings;
    std::array<std::size_t, max_block_bytes + 1> d_padded_bytes{}; //!< by message bytes
    std::unique_ptr<workspace> d_work;
};

} // namespace

codec::sptr
make_codec(code_info info, const variant& code, const decoder_settings& settings)
{
    return std::make_shared<turbo_codec>(std::move(info), code, settings);
}

} // namespace gr::afec::turbo
