// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/authenticator.h>

#include "record.h"

namespace gr::afec::python {

void bind_authenticator(py::module_& m)
{
    m.attr("_LONG_TAG_BYTES") = authenticator::long_tag_bytes;
    py::class_<authenticator>(
        m, "Authenticator", "One end's part in the tags that authenticate a link.")
        .def(py::init<py::bytes, py::bytes, double, bool>(),
             py::arg("key"),
             py::arg("context"),
             py::arg("silence"),
             py::arg("shortens"))
        .def(
            "sign",
            [](authenticator& self, const py::bytes& covered) {
                self.prepare();
                return py::bytes(self.sign(std::string(covered)));
            },
            py::arg("covered"),
            "The tag of the next message.")
        .def(
            "verify",
            [](authenticator& self,
               const py::bytes& tag,
               const py::bytes& covered,
               double now) {
                const auto verdict =
                    self.verify(std::string(tag), std::string(covered), now);
                if (verdict == authenticator::verdict::forged)
                    throw py::value_error("it was damaged, or made with another key");
                return verdict == authenticator::verdict::believed;
            },
            py::arg("tag"),
            py::arg("covered"),
            py::arg("now"),
            "Whether a message is from the far end, and new. A wrong tag raises "
            "ValueError.");
}

} // namespace gr::afec::python
