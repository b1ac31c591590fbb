// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/afec/api.h>
#include <gnuradio/block.h>

namespace gr::afec {

//! Encodes an endless byte stream with a convolutional code. A stream that does end gets
//! its tail, and is then what codec::encode() makes of the whole.
class AFEC_API convolutional_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<convolutional_encoder>;

    //! \throws std::invalid_argument unless `code` is one convolutional code
    static sptr make(const std::string& code);
};

//! Undoes a convolutional_encoder, from packed bytes or, if `soft`, from one float LLR a
//! bit. It may join a stream at the start of any puncture period.
//!
//! With `align` it may join anywhere. It finds the pairing of the symbols, the puncture
//! phase and QPSK's rotation and swap, and finds them again after a slip. The tag `lock`
//! is true where it has found them, and false where it has lost them.
//!
//! With `nrzm`, each bit out is the XOR of two decoded bits in a row. That undoes NRZ-M,
//! and with it an inverted signal.
class AFEC_API convolutional_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<convolutional_decoder>;

    //! \throws std::invalid_argument unless `code` is one convolutional code
    static sptr make(const std::string& code,
                     bool soft = false,
                     bool align = false,
                     bool nrzm = false);

    //! The received bits overruled so far. Any thread may ask.
    virtual std::uint64_t corrected() const = 0;

    //! The value of the latest tag `lock`; false before the first. Any thread may ask.
    virtual bool locked() const = 0;
};

} // namespace gr::afec
