// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::afec::convolutional {

//! How many positions past the last one that it needs pack_path() may read.
constexpr std::size_t pack_path_overread = 4;

//! Joins positions of `memory` bits each, highest bit first, into `n` bytes.
void pack_path(const std::uint16_t* path,
               int memory,
               std::size_t n,
               std::uint8_t* message);

} // namespace gr::afec::convolutional
