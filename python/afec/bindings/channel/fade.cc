// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/fade.h>

#include "arrays.h"
#include "seed.h"
#include <pybind11/complex.h>
#include <pybind11/stl.h>

namespace gr::afec::python {
namespace {

//! NumPy would cast a timedelta64 to a count of its own unit, whatever that is.
dense_array<double> as_seconds(const py::object& times)
{
    const auto numpy = py::module_::import("numpy");
    const py::array given = numpy.attr("asarray")(times);
    const char kind = given.dtype().kind();
    if (kind == 'M')
        throw py::type_error(
            "times_s counts from the fade's start, so it cannot be dates");
    if (kind == 'm')
        return given / numpy.attr("timedelta64")(1, "s");
    return given;
}

//! `convert(gain)` at each time: an array of the same shape, or a number for a number.
template <class Convert>
py::object read_fade(const fade& source, const py::object& times, Convert convert)
{
    const auto times_s = as_seconds(times);
    const double* in = times_s.data();
    const py::ssize_t n = times_s.size();
    for (py::ssize_t i = 0; i < n; ++i)
        if (!(in[i] <= max_fade_time_s))
            throw py::value_error(py::str("times_s must be at most {:g}, not {}")
                                      .format(max_fade_time_s, in[i]));
    dense_array<decltype(convert(0.0))> result(
        std::vector(times_s.shape(), times_s.shape() + times_s.ndim()));
    auto* out = result.mutable_data();
    {
        const py::gil_scoped_release released;
        const auto reader = source.read();
        for (py::ssize_t i = 0; i < n; ++i)
            out[i] = convert(reader->gain(std::max(in[i], 0.0)));
    }
    return times_s.ndim() == 0 ? py::cast(*out) : py::object(result);
}

std::vector<double> as_series(const dense_array<double>& values)
{
    if (values.ndim() != 1)
        throw py::value_error("a trace's times and attenuations must have 1 dimension");
    return { values.data(), values.data() + values.size() };
}

} // namespace

void bind_fade(py::module_& m)
{
    py::class_<fade, fade::sptr>(
        m,
        "Fade",
        "A channel's complex voltage gain as a function of link time; see afec.fades.\n\n"
        "It is immutable, and threads may share it. Times before 0 count as 0.")
        .def(
            "gain",
            [](const fade& f, const py::object& times_s) {
                return read_fade(f, times_s, [](std::complex<double> g) { return g; });
            },
            py::arg("times_s"),
            "The complex voltage gain at each time.")
        .def(
            "attenuation_db",
            [](const fade& f, const py::object& times_s) {
                return read_fade(f, times_s, [](std::complex<double> g) {
                    return 10 * std::log10(1 / std::norm(g));
                });
            },
            py::arg("times_s"),
            "-20 log10 |gain| at each time.")
        .def_property_readonly(
            "model", &fade::model, "awgn, two_state, rayleigh, rain, storm or trace.")
        .def_property_readonly("duration_s",
                               &fade::duration_s,
                               "When a trace or a storm ends, otherwise None.")
        .def("__repr__", [](const fade& f) { return "<Fade " + f.model() + ">"; });

    // afec.fades gives these their defaults and their documentation.
    m.def("_awgn", &fade::awgn);
    m.def("_two_state",
          [](double depth_db, double clear_s, double fade_s, py::handle seed) {
              return fade::two_state(depth_db, clear_s, fade_s, as_seed(seed));
          });
    m.def("_rayleigh", [](double doppler_hz, double k_factor, py::handle seed) {
        return fade::rayleigh(doppler_hz, k_factor, as_seed(seed));
    });
    m.def("_rain",
          [](std::array<double, 3> site,
             double sigma_db,
             double corner_hz,
             std::optional<double> storm_db,
             double storm_s,
             double start_s,
             py::handle seed) {
              const rain_statistics rain{ site[0], site[1], site[2] };
              const scintillation flicker{ sigma_db, corner_hz };
              return storm_db
                         ? fade::storm(
                               *storm_db, storm_s, rain, flicker, as_seed(seed), start_s)
                         : fade::rain(rain, flicker, as_seed(seed));
          });
    m.def("_trace",
          [](const dense_array<double>& times_s,
             const dense_array<double>& db,
             double sigma_db,
             double corner_hz,
             py::handle seed) {
              return fade::trace(as_series(times_s),
                                 as_series(db),
                                 { sigma_db, corner_hz },
                                 as_seed(seed));
          });
}

} // namespace gr::afec::python
