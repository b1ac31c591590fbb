// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/waveform/pulse.h"

#include <volk/volk_alloc.hh>

#include <memory>

struct fftwf_plan_s;

namespace gr::afec {

//! out[k] = the sum of in[i] * exp(-2 pi j i k / size), by FFTW.
//!
//! GNU Radio's wrapper would time its plans, which makes their rounding vary, and needs a
//! home directory to write to.
class fourier_transform
{
public:
    explicit fourier_transform(std::size_t size);

    void run() noexcept;

    volk::vector<sample> in, out;

private:
    std::unique_ptr<fftwf_plan_s, void (*)(fftwf_plan_s*)> d_plan;
};

} // namespace gr::afec
