// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/sampled_fade.h"

#include "channel/settings.h"

namespace gr::afec::channel {
namespace {

std::unique_ptr<fade::reader> reader_of(const fade::sptr& fade)
{
    if (!fade)
        throw std::invalid_argument("fade is missing; for noise alone, use awgn()");
    return fade->read();
}

} // namespace

sampled_fade::sampled_fade(fade::sptr fade, double sample_rate, bool coherent)
    : d_fade(std::move(fade)),
      d_reader(reader_of(d_fade)),
      d_sample_rate(in_range("sample_rate", sample_rate, 1e-3, 1e12)),
      d_coherent(coherent)
{
}

double sampled_fade::time_s(std::uint64_t sample) const
{
    return std::min(sample / d_sample_rate, max_fade_time_s);
}

//! Fills `n` samples, a power of 2, with straight lines as long as the fade allows.
void sampled_fade::fill(std::uint64_t first, std::size_t n)
{
    const double straight =
        d_reader->straight_s(time_s(first), time_s(first + n)) * d_sample_rate;
    if (straight == 0 && n > group) {
        // Close in on the jump or corner, so that few samples are computed singly.
        fill(first, n / 2);
        fill(first + n / 2, n / 2);
        return;
    }
    std::size_t step = n;
    while (step > 1 && step > straight)
        step /= 2;

    float* const re = d_re + first % page_samples;
    float* const im = d_im + first % page_samples;
    std::complex<float> gain(d_reader->gain(time_s(first)));
    for (std::size_t i = 0; i < n; i += step) {
        const std::complex<float> next(d_reader->gain(time_s(first + i + step)));
        if (step == 1) {
            re[i] = gain.real();
            im[i] = gain.imag();
        } else {
            const auto slope = (next - gain) / float(step);
            fill_ramp(gain.real(), slope.real(), step, re + i);
            fill_ramp(gain.imag(), slope.imag(), step, im + i);
        }
        gain = next;
    }
}

scaled_planes sampled_fade::from(std::uint64_t sample)
{
    if (const auto page = sample / page_samples; page != d_page) {
        fill(page * page_samples, page_samples);
        if (d_coherent)
            drop_phase(d_re, d_im, page_samples);
        d_page = page;
    }
    return { d_re + sample % page_samples, d_im + sample % page_samples, 1 };
}

std::complex<float> sampled_fade::at(std::uint64_t sample)
{
    const auto gains = from(sample);
    return { *gains.re, *gains.im };
}

noisy_channel::noisy_channel(fade::sptr fade,
                             double sample_rate,
                             bool coherent,
                             std::uint64_t seed)
    : d_gains(std::move(fade), sample_rate, coherent), d_random(seed, purpose::noise)
{
}

void noisy_channel::apply(std::uint64_t first,
                          const std::complex<float>* in,
                          std::size_t n,
                          double level,
                          double noise_power,
                          std::complex<float>* out)
{
    constexpr auto page_samples = sampled_fade::page_samples;
    const float sigma = std::sqrt(noise_power / 2);
    for (std::size_t done = 0; done < n;) {
        const std::uint64_t sample = first + done;
        if (const auto page = sample / page_samples; page != d_page) {
            fill_normal(d_random.branch(page), 2 * page_samples, d_noise);
            d_page = page;
        }
        const float* noise = d_noise + sample % page_samples;
        const auto gains = d_gains.from(sample);
        const std::size_t count = sampled_fade::in_page(sample, n - done);
        fade_and_add(in + done,
                     { gains.re, gains.im, float(level) },
                     { noise, noise + page_samples, sigma },
                     count,
                     out + done);
        done += count;
    }
}

} // namespace gr::afec::channel
