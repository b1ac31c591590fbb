// SPDX-License-Identifier: GPL-3.0-or-later
#include <pybind11/pybind11.h>

PYBIND11_MODULE(_link, m) { (void)m; }
