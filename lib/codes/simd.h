// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Chooses among the builds of a vector kernel. lib/codes/soft_bits.cc shows the shape of
// a kernel's file. It compiles itself once for each target, so the -inl.h files that it
// includes have no guard.
//
// Highway's own choice of target is shared by every library in the process, and
// AFEC_SIMD_TARGET must move our kernels and no one else's. So we index Highway's tables
// with a choice of our own.

#include <cstddef>
#include <cstdint>

namespace gr::afec {

//! The entry for simd_target() in a table made by HWY_EXPORT. Before the library is
//! initialised it is 0, an entry that makes Highway pick its best target.
extern const std::size_t dispatch_index;

//! A function that is built for each target. A call goes to the chosen build.
template <class Signature>
struct kernel;

template <class Result, class... Argument>
struct kernel<Result(Argument...)> {
    Result (*const* builds)(Argument...);

    Result operator()(Argument... given) const
    {
        return builds[dispatch_index](given...);
    }
};

} // namespace gr::afec

//! Defines a kernel that a header has declared, from the builds of that name.
#define AFEC_KERNEL(name)                                                                \
    HWY_EXPORT(name);                                                                    \
    decltype(name) name { HWY_DISPATCH_TABLE(name) }

//! The chosen build of a function that HWY_EXPORT has named, within its own file.
#define AFEC_DISPATCH(name) (*HWY_DISPATCH_TABLE(name)[::gr::afec::dispatch_index])
