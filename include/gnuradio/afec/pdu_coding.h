// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>
#include <gnuradio/block.h>

namespace gr::afec {

//! What the PDU encoder and decoder share. Each turns a PDU at the port `in` into one at
//! the port `out`, and keeps its metadata. Any thread may call these.
class AFEC_API pdu_coder : virtual public gr::block
{
public:
    //! Applies from the next PDU.
    //! \throws std::invalid_argument for a bad code string, and then keeps the old code
    virtual void set_code(const std::string& code) = 0;
    virtual std::string code() const = 0;

    //! The PDUs put out.
    virtual std::uint64_t messages() const = 0;
    //! The inputs dropped for their type or length.
    virtual std::uint64_t malformed() const = 0;
    //! The PDUs dropped because their consumer had stopped taking any.
    virtual std::uint64_t dropped() const = 0;
};

//! Encodes PDUs of `message_length` bytes or, if that is 0, of any length.
//!
//! In the second case a PDU is padded with zeros to the longest message of the same coded
//! length, which is how the decoder will read it. The key `afec_padding` counts them.
//!
//! With `bits`, PDUs in and out hold one bit an element, `message_length` counts bits,
//! and nothing is padded: see codec::encode_bits().
class AFEC_API pdu_encoder : virtual public pdu_coder
{
public:
    using sptr = std::shared_ptr<pdu_encoder>;

    static sptr
    make(const std::string& code, std::int64_t message_length = 0, bool bits = false);
};

//! Undoes a pdu_encoder, from PDUs of packed bytes or of float LLRs, and adds the keys
//! `corrected` and `uncorrectable`. The getters of those names give the totals.
//!
//! LLRs may lack the padding. With `bits`, hard decisions and messages are unpacked.
class AFEC_API pdu_decoder : virtual public pdu_coder
{
public:
    using sptr = std::shared_ptr<pdu_decoder>;

    static sptr
    make(const std::string& code, std::int64_t message_length = 0, bool bits = false);

    virtual std::uint64_t corrected() const = 0;
    virtual std::uint64_t uncorrectable() const = 0;
};

} // namespace gr::afec
