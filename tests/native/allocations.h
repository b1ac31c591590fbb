// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>

//! How often this process has taken memory from the heap, by `new` or by malloc and its
//! kin.
std::size_t allocations();
