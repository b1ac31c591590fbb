// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/deframer.h>
#include <gnuradio/afec/framer.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <memory>
#include <tuple>

namespace gr::afec::python {
namespace {

//! Calls the methods of the same names on a Python object, and keeps it alive.
class python_hooks final : public frame_hooks
{
public:
    explicit python_hooks(pybind11::object target) : d_target(std::move(target)) {}

    ~python_hooks() override
    {
        const pybind11::gil_scoped_acquire lock;
        d_target = {};
    }

    bool await_turn(std::uint64_t frame) override
    {
        return call<bool>("await_turn", frame);
    }

    bool ended() override { return call<bool>("ended"); }

    additions add_to(const outgoing& f) override
    {
        const auto [control, tag_bytes, on_fallback] =
            call<std::tuple<std::string, std::size_t, bool>>(
                "add_to", f.frame, f.rung, f.capacity, f.waiting_bytes, f.queue_s);
        return { control, tag_bytes, on_fallback };
    }

    std::string sign(const std::string& covered) override
    {
        const pybind11::gil_scoped_acquire lock;
        return call<std::string>("sign", pybind11::bytes(covered));
    }

    bool admit(const incoming& f) override
    {
        using pybind11::bytes;
        const pybind11::gil_scoped_acquire lock;
        return call<bool>("admit",
                          f.slot,
                          f.rung,
                          f.capacity,
                          f.stream,
                          f.sequence,
                          bytes(f.control),
                          bytes(f.tag),
                          bytes(f.covered));
    }

private:
    template <class Result, class... Arguments>
    Result call(const char* method, const Arguments&... arguments)
    {
        const pybind11::gil_scoped_acquire lock;
        return d_target.attr(method)(arguments...).template cast<Result>();
    }

    pybind11::object d_target;
};

} // namespace

//! The framer and the deframer of a transceiver. It gives every argument, in order.
void bind_hooked_blocks(pybind11::module_& m)
{
    m.def("_hooked_framer",
          [](pybind11::object hooks,
             const std::string& rung,
             std::size_t frame_symbols,
             double symbol_rate,
             std::uint16_t stream,
             double max_delay_s,
             bool ip_flows,
             bool reliable,
             double time_limit_s,
             double decision_timeout_s) {
              framer_settings s;
              s.hooks = std::make_shared<python_hooks>(hooks);
              s.pdus = s.fill_idle = true;
              s.rung = rung;
              s.frame_symbols = frame_symbols;
              s.symbol_rate = symbol_rate;
              s.stream = stream;
              s.max_delay_s = max_delay_s;
              s.ip_flows = ip_flows;
              s.reliable = reliable;
              s.time_limit_s = time_limit_s;
              s.decision_timeout_s = decision_timeout_s;
              return framer::make(s);
          });
    m.def("_hooked_deframer",
          [](pybind11::object hooks,
             std::size_t frame_symbols,
             double symbol_rate,
             double report_rate,
             const std::vector<std::string>& codes) {
              deframer_settings s;
              s.hooks = std::make_shared<python_hooks>(hooks);
              s.frame_symbols = frame_symbols;
              s.symbol_rate = symbol_rate;
              s.report_rate = report_rate;
              s.codes = codes;
              return deframer::make(s);
          });
}

} // namespace gr::afec::python
