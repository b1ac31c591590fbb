// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/registry.h"
#include "codes/soft_bits.h"

#include <algorithm>

namespace gr::afec {
namespace {

class uncoded final : public codec
{
public:
    uncoded() : codec({ "none", "", 1.0, 1, true, "" }) {}

private:
    std::size_t do_encoded_length(std::size_t n) const override { return n; }

    void
    do_encode(const std::uint8_t* message, std::size_t n, std::uint8_t* coded) override
    {
        std::copy_n(message, n, coded);
    }

    decode_counts
    do_decode(const std::uint8_t* coded, std::size_t n, std::uint8_t* message) override
    {
        std::copy_n(coded, n, message);
        return {};
    }

    decode_counts
    do_decode_soft(const float* llr, std::size_t n, std::uint8_t* message) override
    {
        harden(llr, n, message);
        return {};
    }
};

} // namespace

std::vector<code_entry> block_codes()
{
    return {
        { "none", [](code_options&) { return std::make_shared<uncoded>(); }, "none" }
    };
}

} // namespace gr::afec
