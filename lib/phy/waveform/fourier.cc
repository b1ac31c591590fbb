// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/waveform/fourier.h"

#include <fftw3.h>

#include <mutex>

namespace gr::afec {

fourier_transform::fourier_transform(std::size_t size)
    : in(size), out(size), d_plan(nullptr, fftwf_destroy_plan)
{
    static std::once_flag once; // other blocks may be planning in other threads
    std::call_once(once, fftwf_make_planner_thread_safe);
    d_plan.reset(fftwf_plan_dft_1d(size,
                                   reinterpret_cast<fftwf_complex*>(in.data()),
                                   reinterpret_cast<fftwf_complex*>(out.data()),
                                   FFTW_FORWARD,
                                   FFTW_ESTIMATE));
}

void fourier_transform::run() noexcept { fftwf_execute(d_plan.get()); }

} // namespace gr::afec
