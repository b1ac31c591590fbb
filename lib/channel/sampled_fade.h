// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/fade.h>

#include "channel/kernels.h"

#include <algorithm>

namespace gr::afec::channel {

//! A fade's gain at every sample. It is made a page at a time, and pages lie at fixed
//! places in the stream, so no value depends on how the stream is cut.
class sampled_fade
{
public:
    static constexpr std::size_t page_samples = 1024;

    //! \param coherent  whether to keep the gain's magnitude alone
    sampled_fade(fade::sptr fade, double sample_rate, bool coherent);

    //! The gains from `sample` to the end of its page, valid until the next call.
    scaled_planes from(std::uint64_t sample);

    std::complex<float> at(std::uint64_t sample);

    //! How many of the `n` samples that start at `sample` lie in its page.
    static std::size_t in_page(std::uint64_t sample, std::size_t n)
    {
        return std::min<std::size_t>(n, page_samples - sample % page_samples);
    }

private:
    void fill(std::uint64_t first, std::size_t n);
    double time_s(std::uint64_t sample) const;

    const fade::sptr d_fade;
    const std::unique_ptr<fade::reader> d_reader;
    const double d_sample_rate;
    const bool d_coherent;
    std::uint64_t d_page = UINT64_MAX;
    alignas(64) float d_re[page_samples + group] = {};
    alignas(64) float d_im[page_samples + group] = {};
};

//! Fades a stream and adds noise. The caller says where in the stream each call starts.
class noisy_channel
{
public:
    noisy_channel(fade::sptr fade, double sample_rate, bool coherent, std::uint64_t seed);

    //! out = level * gain * in + complex noise of `noise_power`
    void apply(std::uint64_t first,
               const std::complex<float>* in,
               std::size_t n,
               double level,
               double noise_power,
               std::complex<float>* out);

    std::complex<float> gain(std::uint64_t sample) { return d_gains.at(sample); }

private:
    sampled_fade d_gains;
    const draws d_random;
    std::uint64_t d_page = UINT64_MAX;
    alignas(64) float d_noise[2 * sampled_fade::page_samples + group] = {};
};

} // namespace gr::afec::channel
