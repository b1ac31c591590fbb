// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/codec.h>

#include "codes/ldpc/decoder.h"
#include "codes/ldpc/dvbs2_tables.h"

namespace gr::afec::ldpc {

//! From a BBFRAME to a FECFRAME: BCH and then LDPC, with no scrambler or bit interleaver.
codec::sptr
make_dvbs2(code_info info, const dvbs2_table& table, const decoder_settings& settings);

} // namespace gr::afec::ldpc
