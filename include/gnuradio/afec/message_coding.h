// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>
#include <gnuradio/block.h>

namespace gr::afec {

//! The longest message of a stream block or a FECAPI object: 16 MiB.
constexpr std::int64_t max_stream_message_bytes = 1 << 24;

//! Cuts a byte stream into messages of one length and encodes each.
//!
//! What is left when the stream ends makes a shorter message. If the code gives a longer
//! one the same coded length, it is padded to that with zeros, counted in the tag
//! `afec_padding`. Tags move to the first byte of their message.
//!
//! The tag `packet_len` is rewritten to count the items put out. With a `length_tag_key`
//! that tag is instead, and the end of each packet also ends a message.
class AFEC_API encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<encoder>;

    //! \throws std::invalid_argument for a bad code string or length
    static sptr make(const std::string& code,
                     std::int64_t message_length,
                     const std::string& length_tag_key = "");
};

//! Undoes an encoder, from packed bytes or, if `soft`, from one float LLR a bit.
//!
//! The first byte of each message has the tags `afec_corrected` and `afec_uncorrectable`.
//! The getters give the totals, from any thread.
class AFEC_API decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<decoder>;

    //! \throws std::invalid_argument for a bad code string or length
    static sptr make(const std::string& code,
                     std::int64_t message_length,
                     bool soft = false,
                     const std::string& length_tag_key = "");

    virtual std::uint64_t messages() const = 0;
    virtual std::uint64_t corrected() const = 0;
    virtual std::uint64_t uncorrectable() const = 0;
};

} // namespace gr::afec
