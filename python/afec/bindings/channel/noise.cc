// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/noise.h>

#include "arrays.h"
#include "seed.h"
#include <pybind11/complex.h>

namespace gr::afec::python {
namespace {

template <class T>
py::array noisy_copy(const dense_array<T>& input, double variance, std::uint64_t seed)
{
    constexpr int parts = std::is_same_v<T, float> ? 1 : 2;
    dense_array<T> output(std::vector(input.shape(), input.shape() + input.ndim()));
    const auto* in = reinterpret_cast<const float*>(input.data());
    auto* out = reinterpret_cast<float*>(output.mutable_data());
    const std::size_t n = parts * input.size();
    {
        const py::gil_scoped_release released;
        add_noise(in, n, variance / parts, seed, out);
    }
    return output;
}

py::array noisy_signal(py::handle signal, double variance, py::handle seed)
{
    const auto array = py::array::ensure(signal);
    if (array && array.dtype().kind() == 'c')
        return noisy_copy<std::complex<float>>(array, variance, as_seed(seed));
    return noisy_copy<float>(as_llrs(signal, "signal"), variance, as_seed(seed));
}

py::array noisy_llrs(py::handle coded, double esn0_db, py::handle seed)
{
    const auto input = as_bytes(coded, "coded");
    const batch_shape shape(input, "coded");
    auto output = shape.like<float>(8 * shape.width);
    const auto* in = input.data();
    auto* out = output.mutable_data();
    const auto key = as_seed(seed);
    {
        const py::gil_scoped_release released;
        bpsk_llrs(in, shape.rows * shape.width, esn0_db, key, out);
    }
    return output;
}

} // namespace

void bind_noise(py::module_& m)
{
    m.def("add_noise",
          &noisy_signal,
          py::arg("signal"),
          py::arg("variance"),
          py::arg("seed"),
          "A float32 or complex64 copy of signal with Gaussian noise added.\n\n"
          "Complex noise has half of the variance in each part.");
    m.def("bpsk_llrs",
          &noisy_llrs,
          py::arg("coded"),
          py::arg("esn0_db"),
          py::arg("seed"),
          "Sends bytes, or rows of them, as BPSK over AWGN and returns 8 LLRs for each.");
}

} // namespace gr::afec::python
