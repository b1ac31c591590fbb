// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>

#include <cstddef>
#include <cstdint>

namespace gr::afec {

// Error-detecting checks over `n` bytes, as liquid-dsp defines them.
//
// Every CRC is reflected and runs in a 32-bit register that starts as all ones, whatever
// its width; the result is complemented and masked. So crc32 is the usual CRC-32 of zlib
// and Ethernet, but the others differ from the catalogued CRCs of their polynomials.

//! The two's complement of the sum of the bytes, in 8 bits.
AFEC_API std::uint32_t checksum(const std::uint8_t* data, std::size_t n) noexcept;

//! Polynomial 0x07.
AFEC_API std::uint32_t crc8(const std::uint8_t* data, std::size_t n) noexcept;

//! Polynomial 0x8005.
AFEC_API std::uint32_t crc16(const std::uint8_t* data, std::size_t n) noexcept;

//! Polynomial 0x5D6DCB.
AFEC_API std::uint32_t crc24(const std::uint8_t* data, std::size_t n) noexcept;

//! Polynomial 0x04C11DB7.
AFEC_API std::uint32_t crc32(const std::uint8_t* data, std::size_t n) noexcept;

} // namespace gr::afec
