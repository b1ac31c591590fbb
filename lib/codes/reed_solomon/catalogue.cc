// SPDX-License-Identifier: GPL-3.0-or-later
#include "codes/registry.h"

namespace gr::afec {

std::vector<code_entry> reed_solomon_codes() { return {}; }

} // namespace gr::afec
