// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

// Chooses among the builds of a vector kernel. lib/codes/soft_bits.cc shows the shape of
// a kernel's file.
//
// Highway's own choice of target is shared by every library in the process, and
// AFEC_SIMD_TARGET must move our kernels and no one else's. So we index Highway's tables
// with a choice of our own.

#include <hwy/targets.h>

#include <cstddef>

namespace gr::afec {

//! The entry for simd_target() in a table made by HWY_EXPORT. Before the library is
//! initialised it is 0, an entry that makes Highway pick its best target.
extern const std::size_t dispatch_index;

} // namespace gr::afec

//! The chosen build of a kernel that HWY_EXPORT has named.
#if (HWY_TARGETS & (HWY_TARGETS - 1)) == 0
#define AFEC_DISPATCH(kernel) HWY_STATIC_DISPATCH(kernel)
#else
#define AFEC_DISPATCH(kernel) (*HWY_DISPATCH_TABLE(kernel)[::gr::afec::dispatch_index])
#endif
