// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/pattern_source.h>
#include <gnuradio/io_signature.h>

#include "phy/score/test_pattern.h"

namespace gr::afec {
namespace {

class pattern_source_impl final : public pattern_source
{
public:
    pattern_source_impl(std::uint64_t seed, std::uint64_t length)
        : gr::sync_block(
              "pattern_source", io_signature::make(0, 0, 0), io_signature::make(1, 1, 1)),
          d_pattern(seed),
          d_length(length > 0 ? length : UINT64_MAX)
    {
    }

    int work(int room, gr_vector_const_void_star&, gr_vector_void_star& out) override
    {
        const int n = std::min<std::uint64_t>(room, d_length - d_offset);
        d_pattern.fill(d_offset, static_cast<std::uint8_t*>(out[0]), n);
        d_offset += n;
        return n > 0 ? n : WORK_DONE;
    }

private:
    const test_pattern d_pattern;
    const std::uint64_t d_length;
    std::uint64_t d_offset = 0;
};

} // namespace

pattern_source::sptr pattern_source::make(std::uint64_t seed, std::uint64_t length)
{
    return gnuradio::make_block_sptr<pattern_source_impl>(seed, length);
}

} // namespace gr::afec
