// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/codec.h>

#include "arrays.h"
#include "code_string.h"
#include "record.h"
#include <pybind11/stl.h>

#include <mutex>
#include <optional>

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

//! Encodes each row by `encode`, into as many items as `coded_length` says.
py::array encode_rows(codec_pool& pool,
                      const dense_array<std::uint8_t>& input,
                      const char* name,
                      decltype(&codec::encoded_length) coded_length,
                      decltype(&codec::encode) encode)
{
    const batch_shape shape(input, name);
    const std::size_t length = (pool.shape().*coded_length)(shape.width);
    auto output = shape.like<std::uint8_t>(length);
    pool.run([&, in = input.data(), out = output.mutable_data()](codec& c) {
        for (std::size_t row = 0; row < shape.rows; ++row)
            (c.*encode)(in + row * shape.width, shape.width, out + row * length);
    });
    return output;
}

py::array encode_bytes(codec_pool& pool, py::handle data)
{
    return encode_rows(
        pool, as_bytes(data, "data"), "data", &codec::encoded_length, &codec::encode);
}

py::array encode_bits(codec_pool& pool, py::handle bits)
{
    return encode_rows(
        pool, as_bits(bits, "bits"), "bits", &codec::encoded_bits, &codec::encode_bits);
}

void require_width(const codec& c,
                   const batch_shape& shape,
                   std::size_t expected,
                   const char* items,
                   std::size_t n,
                   const char* unit)
{
    if (shape.width != expected)
        throw py::value_error(c.info().name + " needs a length of " +
                              std::to_string(expected) + " " + items +
                              " for a message of " + std::to_string(n) + " " + unit +
                              ", not " + std::to_string(shape.width));
}

//! Decodes each row into `n` items by `decode(codec&, first value of the row, message)`.
template <class Decode>
decode_result
decode_rows(codec_pool& pool, const batch_shape& shape, std::size_t n, Decode decode)
{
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
    const codec& code = pool.shape();
    require_width(
        code, shape, code.encoded_length(as_length(n)), "coded bytes", n, "bytes");
    if (erasures.is_none())
        return decode_rows(pool, shape, n, [=](codec& c, auto at, auto* out) {
            return c.decode(in + at, n, out);
        });

    const auto mask = as_mask(erasures, "erasures");
    if (!mask.attr("shape").equal(input.attr("shape")))
        throw py::value_error("erasures must be a mask with the shape of coded");
    const auto* erased = mask.data();
    return decode_rows(pool, shape, n, [=](codec& c, auto at, auto* out) {
        return c.decode_erased(in + at, erased + at, n, out);
    });
}

decode_result decode_bits(codec_pool& pool, py::handle llr, py::ssize_t n_bits)
{
    const auto input = as_llrs(llr, "llr");
    const batch_shape shape(input, "llr");
    const codec& code = pool.shape();
    require_width(
        code, shape, code.encoded_bits(as_length(n_bits)), "LLRs", n_bits, "bits");
    return decode_rows(
        pool, shape, n_bits, [=, in = input.data()](codec& c, auto at, auto* out) {
            return c.decode_bits(in + at, n_bits, out);
        });
}

decode_result decode_llrs(codec_pool& pool, py::handle llr, py::ssize_t n)
{
    const auto input = as_llrs(llr, "llr");
    const batch_shape shape(input, "llr");
    const codec& code = pool.shape();
    const std::size_t padded = 8 * code.encoded_length(as_length(n));
    if (shape.width != padded && shape.width == code.encoded_bits(8 * n)) {
        auto result = decode_bits(pool, input, 8 * n);
        result.data = py::module_::import("numpy").attr("packbits")(result.data, -1);
        return result;
    }
    require_width(code, shape, padded, "LLRs", n, "bytes");
    return decode_rows(
        pool, shape, n, [=, in = input.data()](codec& c, auto at, auto* out) {
            return c.decode_soft(in + at, n, out);
        });
}

template <class T>
auto info_field(T code_info::* field)
{
    return [field](const codec_pool& pool) { return pool.shape().info().*field; };
}

auto on_length(std::size_t (codec::*method)(std::size_t) const)
{
    return [method](const codec_pool& pool, py::ssize_t n) {
        return (pool.shape().*method)(as_length(n));
    };
}

auto word_size(std::size_t code_info::* field)
{
    return [field](const codec_pool& pool) {
        const std::size_t size = pool.shape().info().*field;
        return size ? std::optional(size) : std::nullopt;
    };
}

} // namespace

void bind_codec(py::module_& m)
{
    record(py::class_<decode_result>(
               m,
               "DecodeResult",
               "A decoded message. For a batch, the counts have one entry a row."),
           field{ "data",
                  &decode_result::data,
                  "The message: bytes, or from decode_bits one bit an element." },
           field{ "corrected",
                  &decode_result::corrected,
                  "Received bits that were overruled." },
           field{ "uncorrectable",
                  &decode_result::uncorrectable,
                  "Codewords that the decoder knows it could not repair." });

    py::class_<codec_pool>(m,
                           "Codec",
                           "Encodes and decodes whole messages with one code.\n\n"
                           "A 2-D array is a batch, one message a row. Calls release the "
                           "GIL, and threads may share a Codec.")
        .def(py::init([](const code_string& code) {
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
        .def_property_readonly("content_name",
                               info_field(&code_info::content_name),
                               "The name without any file's path, as a key for caches.")
        .def_property_readonly("rate",
                               info_field(&code_info::rate),
                               "Message bits per coded bit for a long message.")
        .def_property_readonly(
            "n",
            word_size(&code_info::n),
            "Coded bits in a block code's word (symbols for Reed-Solomon), else None.")
        .def_property_readonly(
            "k",
            word_size(&code_info::k),
            "Message bits in a block code's word (symbols for Reed-Solomon), else None.")
        .def_property_readonly("distance",
                               info_field(&code_info::distance),
                               "Minimum or free distance, or 0 where it is not known.")
        .def_property_readonly("exact_counts",
                               info_field(&code_info::exact_counts),
                               "False if the counts are estimated by re-encoding.")
        .def("encoded_length",
             on_length(&codec::encoded_length),
             py::arg("n"),
             "The coded bytes for a message of n bytes.")
        .def("longest_message",
             on_length(&codec::longest_message),
             py::arg("coded_bytes"),
             "The longest message whose encoding fits in coded_bytes.")
        .def("encode",
             &encode_bytes,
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
             "Decodes 8 * encoded_length(n) LLRs, positive meaning 1, into n bytes. It "
             "also takes the encoded_bits(8 * n) of a frame with no padding.")
        .def("encoded_bits",
             on_length(&codec::encoded_bits),
             py::arg("n_bits"),
             "The coded bits for a message of n_bits.")
        .def("longest_message_bits",
             on_length(&codec::longest_message_bits),
             py::arg("coded_bits"),
             "The bits in the longest message whose encoding fits in coded_bits.")
        .def("encode_bits",
             &encode_bits,
             py::arg("bits"),
             "Encodes any number of bits, one an element in and out, with no padding.")
        .def("decode_bits",
             &decode_bits,
             py::arg("llr"),
             py::arg("n_bits"),
             "Decodes encoded_bits(n_bits) LLRs, positive meaning 1, into n_bits.")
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
