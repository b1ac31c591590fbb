// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/sync_block.h>
#include <pybind11/pybind11.h>

namespace py = pybind11;

namespace gr::afec::python {

template <class Block>
using block_class = py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

template <class Block>
using sync_block_class =
    py::class_<Block, gr::sync_block, gr::block, gr::basic_block, std::shared_ptr<Block>>;

//! A method of a virtual base, which pybind11 cannot take as one of the block's own.
template <class Block, class Result, class Base>
auto inherited(Result (Base::*method)() const)
{
    return [method](const Block& block) { return (block.*method)(); };
}

} // namespace gr::afec::python
