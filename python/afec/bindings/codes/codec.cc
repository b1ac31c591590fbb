// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/codec.h>

#include "arrays.h"
#include "record.h"
#include <pybind11/stl.h>

#include <mutex>

namespace gr::afec::python {
namespace {

//! Lends each calling thread a codec of its own, so that threads can share one Codec.
class codec_pool
{
public:
    explicit codec_pool(const std::string& code)
        : d_first(codec::make(code)), d_idle{ d_first }
    {
    }

    const codec& shape() const { return *d_first; }

    //! Calls `work(codec&)` without the GIL.
    template <class Work>
    void run(Work work)
    {
        const py::gil_scoped_release released;
        auto lent = borrow();
        work(*lent);
        const std::lock_guard lock(d_mutex);
        d_idle.push_back(std::move(lent));
    }

private:
    codec::sptr borrow()
    {
        const std::lock_guard lock(d_mutex);
        if (d_idle.empty())
            return codec::make(d_first->info().name);
        auto lent = std::move(d_idle.back());
        d_idle.pop_back();
        return lent;
    }

    const codec::sptr d_first;
    std::mutex d_mutex;
    std::vector<codec::sptr> d_idle;
};

struct decode_result {
    py::object data, corrected, uncorrectable;
};

std::size_t as_length(py::ssize_t n)
{
    if (n < 0)
        throw py::value_error("a length cannot be negative, but is " + std::to_string(n));
    return n;
}

py::array encode_rows(codec_pool& pool, py::handle data)
{
    const auto input = as_bytes(data, "data");
    const batch_shape shape(input, "data");
    const std::size_t length = pool.shape().encoded_length(shape.width);
    auto output = shape.like<std::uint8_t>(length);
    pool.run([&, in = input.data(), out = output.mutable_data()](codec& c) {
        for (std::size_t row = 0; row < shape.rows; ++row)
            c.encode(in + row * shape.width, shape.width, out + row * length);
    });
    return output;
}

//! Checks that rows hold `per_byte` values for each coded byte, then decodes them all by
//! `decode(codec&, first value of the row, message)`.
template <class Decode>
decode_result decode_rows(codec_pool& pool,
                          const batch_shape& shape,
                          std::size_t n,
                          std::size_t per_byte,
                          Decode decode)
{
    const std::size_t expected = per_byte * pool.shape().encoded_length(n);
    if (shape.width != expected)
        throw py::value_error(
            pool.shape().info().name + " needs a length of " + std::to_string(expected) +
            (per_byte == 1 ? " coded bytes" : " LLRs") + " for a message of " +
            std::to_string(n) + " bytes, not " + std::to_string(shape.width));

    auto data = shape.like<std::uint8_t>(n);
    auto* out = data.mutable_data();
    if (!shape.is_batch) {
        decode_counts counts;
        pool.run([&](codec& c) { counts = decode(c, 0, out); });
        return { data, py::int_(counts.corrected), py::int_(counts.uncorrectable) };
    }
    dense_array<std::int64_t> corrected(shape.rows), uncorrectable(shape.rows);
    pool.run([&, bits = corrected.mutable_data(), words = uncorrectable.mutable_data()](
                 codec& c) {
        for (std::size_t row = 0; row < shape.rows; ++row) {
            const auto counts = decode(c, row * shape.width, out + row * n);
            bits[row] = counts.corrected;
            words[row] = counts.uncorrectable;
        }
    });
    return { data, corrected, uncorrectable };
}

decode_result
decode_hard(codec_pool& pool, py::handle coded, py::ssize_t n, py::handle erasures)
{
    const auto input = as_bytes(coded, "coded");
    const batch_shape shape(input, "coded");
    const auto* in = input.data();
    if (erasures.is_none())
        return decode_rows(
            pool, shape, as_length(n), 1, [=](codec& c, auto at, auto* out) {
                return c.decode(in + at, n, out);
            });

    const auto mask = as_mask(erasures, "erasures");
    if (!mask.attr("shape").equal(input.attr("shape")))
        throw py::value_error("erasures must be a mask with the shape of coded");
    const auto* erased = mask.data();
    return decode_rows(pool, shape, as_length(n), 1, [=](codec& c, auto at, auto* out) {
        return c.decode_erased(in + at, erased + at, n, out);
    });
}

decode_result decode_llrs(codec_pool& pool, py::handle llr, py::ssize_t n)
{
    const auto input = as_llrs(llr, "llr");
    const auto* in = input.data();
    return decode_rows(
        pool,
        batch_shape(input, "llr"),
        as_length(n),
        8,
        [=](codec& c, auto at, auto* out) { return c.decode_soft(in + at, n, out); });
}

template <class T>
auto info_field(T code_info::* field)
{
    return [field](const codec_pool& pool) { return pool.shape().info().*field; };
}

} // namespace

void bind_codec(py::module_& m)
{
    record(py::class_<decode_result>(
               m,
               "DecodeResult",
               "A decoded message. For a batch, the counts have one entry a row."),
           field{ "data", &decode_result::data, "The message bytes." },
           field{ "corrected",
                  &decode_result::corrected,
                  "Received bits that were overruled." },
           field{ "uncorrectable",
                  &decode_result::uncorrectable,
                  "Codewords that the decoder knows it could not repair." })
        .def("__repr__", [](const decode_result& r) {
            return py::str("DecodeResult(data={!r}, corrected={}, uncorrectable={})")
                .format(r.data, r.corrected, r.uncorrectable);
        });

    py::class_<codec_pool>(m,
                           "Codec",
                           "Encodes and decodes whole messages with one code.\n\n"
                           "A 2-D array is a batch, one message a row. Calls release the "
                           "GIL, and threads may share a Codec.")
        .def(py::init([](const std::string& code) {
                 auto pool = std::make_unique<codec_pool>(code);
                 const auto& warning = pool->shape().info().warning;
                 if (!warning.empty() &&
                     PyErr_WarnEx(PyExc_UserWarning, warning.c_str(), 1))
                     throw py::error_already_set();
                 return pool;
             }),
             py::arg("code"))
        .def_property_readonly(
            "name", info_field(&code_info::name), "The canonical code string.")
        .def_property_readonly("rate",
                               info_field(&code_info::rate),
                               "Message bits per coded bit for a long message.")
        .def_property_readonly("distance",
                               info_field(&code_info::distance),
                               "Minimum or free distance, or 0 where it is not known.")
        .def_property_readonly("exact_counts",
                               info_field(&code_info::exact_counts),
                               "False if the counts are estimated by re-encoding.")
        .def(
            "encoded_length",
            [](const codec_pool& pool, py::ssize_t n) {
                return pool.shape().encoded_length(as_length(n));
            },
            py::arg("n"),
            "The coded bytes for a message of n bytes.")
        .def(
            "longest_message",
            [](const codec_pool& pool, py::ssize_t coded_bytes) {
                return pool.shape().longest_message(as_length(coded_bytes));
            },
            py::arg("coded_bytes"),
            "The longest message whose encoding fits in coded_bytes.")
        .def("encode",
             &encode_rows,
             py::arg("data"),
             "Encodes bytes into an array of uint8.")
        .def("decode",
             &decode_hard,
             py::arg("coded"),
             py::arg("n"),
             py::arg("erasures") = py::none(),
             "Decodes hard decisions into n bytes, ignoring those set in the mask "
             "erasures.")
        .def("decode_soft",
             &decode_llrs,
             py::arg("llr"),
             py::arg("n"),
             "Decodes 8 * encoded_length(n) LLRs, positive meaning 1, into n bytes.")
        .def("__repr__",
             [](const codec_pool& pool) {
                 return "Codec('" + pool.shape().info().name + "')";
             })
        .def("__reduce__", [](py::handle self) {
            return py::make_tuple(py::type::of(self), py::make_tuple(self.attr("name")));
        });

    m.def("codes", &codes, "The name of every registered code that needs no options.");
}

} // namespace gr::afec::python
