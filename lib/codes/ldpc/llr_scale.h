// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codes/ldpc/channel_llrs.h"
#include "codes/ldpc/decoder.h"

#include <cstddef>
#include <optional>

namespace gr::afec::ldpc {

//! Finds what to multiply a block's LLRs by.
//!
//! Belief propagation needs true LLRs, but a caller's may have any scale. True LLRs tell
//! by their sizes how much information they carry, and a block is hard to decode only
//! when that is just what the code needs. So LLRs that claim less are scaled up to that
//! point. Those that claim much more may be true or not, and are tried both ways.
class llr_scale
{
public:
    llr_scale(const float* llr, std::size_t sent_bits, std::size_t message_bits);

    //! What the LLRs have to spare, if they are true.
    signal_margin margin() const;

    float first_gain() const;

    //! Another to try if the block fails, unless there is no doubt about the first.
    std::optional<float> second_gain() const;

private:
    bool suffices(float gain) const;
    float fitted_gain() const;

    static constexpr std::size_t max_samples = 2048;
    std::size_t d_count;
    double d_needed_bits; //!< of information in each LLR
    bool d_seems_weak;
    float d_samples[max_samples + 16];
};

//! Quantises a block's LLRs into `received` and calls `decode(margin)`, at each
//! scale worth trying until that returns true.
template <class Decode>
bool decode_scaled(const float* llr,
                   std::size_t sent_bits,
                   std::size_t message_bits,
                   std::int8_t* received,
                   Decode decode)
{
    // True LLRs are the rule, and reading them in order is the fastest way into the
    // cache.
    quantise(llr, sent_bits, 1, received);
    const llr_scale scale(llr, sent_bits, message_bits);
    if (const float gain = scale.first_gain(); gain != 1)
        quantise(llr, sent_bits, gain, received);
    if (decode(scale.margin()))
        return true;
    const auto gain = scale.second_gain();
    if (gain)
        quantise(llr, sent_bits, *gain, received);
    return gain && decode(signal_margin::small);
}

} // namespace gr::afec::ldpc
