// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/afec/synchroniser.h>

#include "blocks/buffers.h"
#include "codes/in_range.h"
#include "phy/waveform/frame_sync.h"

#include <gnuradio/io_signature.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>
#include <mutex>

namespace gr::afec {
namespace {

//! With the default buffer, waking the next block takes as long as the work.
constexpr long buffer_symbols = 65536;

class synchroniser_impl : public synchroniser
{
public:
    synchroniser_impl(double samples_per_symbol,
                      double rolloff,
                      std::size_t frame_symbols)
        : gr::block("synchroniser",
                    io_signature::make(1, 1, sizeof(sample)),
                    io_signature::make(1, 1, sizeof(sample))),
          d_make_sync(
              [=] { return frame_sync(samples_per_symbol, rolloff, frame_symbols); }),
          d_sync(d_make_sync()),
          d_slot(frame_symbols),
          d_sent(d_slot.size())
    {
        set_relative_rate(1 / samples_per_symbol);
        set_tag_propagation_policy(TPP_DONT);
        set_min_output_buffer(0, buffer_symbols);
    }

    bool locked() const override { return status().locked; }
    double carrier_offset() const override { return status().carrier_offset; }
    double clock_error_ppm() const override { return 1e6 * status().clock_error; }
    double level_db() const override { return 10 * std::log10(status().power + 1e-30); }
    std::uint64_t acquisitions() const override { return status().acquisitions; }
    std::uint64_t bad_samples() const override { return status().bad_samples; }
    afec::remedies remedies() const override { return status().remedies; }

    void set_carrier_range(double range) override
    {
        d_carrier_range = in_range("range", range, 0, HUGE_VAL);
    }

    //! A flowgraph that ran to its end and runs again brings a new stream.
    bool start() override
    {
        d_sent = d_slot.size(); // the slot's beginning went with the buffer's contents
        if (d_sync.finished())
            d_sync = d_make_sync();
        return true;
    }

    //! The scheduler would end the block with its input, before it could flush.
    void forecast(int, gr_vector_int& required) override
    {
        required[0] = sending() || input_is_spent(*this, 0) ? 0 : 1;
    }

    int general_work(int room,
                     gr_vector_int& available,
                     gr_vector_const_void_star& inputs,
                     gr_vector_void_star& outputs) override
    {
        const auto* in = static_cast<const sample*>(inputs[0]);
        auto* out = static_cast<sample*>(outputs[0]);
        int taken = 0, written = 0;
        d_sync.set_carrier_range(d_carrier_range);
        // This ends with a slot in hand or none to be had, so no slot waits for input.
        for (;;) {
            if (sending()) {
                if (written == room)
                    break;
                if (d_sent == 0)
                    tag_slot(nitems_written(0) + written);
                const auto n =
                    std::min<std::size_t>(room - written, d_slot.size() - d_sent);
                std::copy_n(&d_slot[d_sent], n, out + written);
                d_sent += n;
                written += n;
            } else if (d_sync.next_slot(d_slot.data())) {
                d_sent = 0;
            } else if (taken < available[0]) {
                taken += d_sync.push(in + taken, available[0] - taken);
            } else if (!d_sync.finished() && input_is_spent(*this, 0, taken)) {
                d_sync.finish();
            } else {
                break;
            }
        }
        consume_each(taken);

        const std::lock_guard lock(d_mutex);
        d_status = d_sync.status();
        return d_sync.finished() && written == 0 ? WORK_DONE : written;
    }

private:
    bool sending() const { return d_sent < d_slot.size(); }

    sync_status status() const
    {
        const std::lock_guard lock(d_mutex);
        return d_status;
    }

    void tag_slot(std::uint64_t offset)
    {
        const auto& slot = d_sync.status();
        add_item_tag(0, offset, d_locked_key, pmt::from_bool(slot.locked));
        add_item_tag(0, offset, d_carrier_key, pmt::from_double(slot.carrier_offset));
    }

    const pmt::pmt_t d_locked_key = pmt::intern("afec_locked");
    const pmt::pmt_t d_carrier_key = pmt::intern("afec_carrier_offset");
    const std::function<frame_sync()> d_make_sync;
    frame_sync d_sync;
    volk::vector<sample> d_slot;
    std::size_t d_sent; //!< symbols of d_slot
    std::atomic<double> d_carrier_range = HUGE_VAL;

    mutable std::mutex d_mutex;
    sync_status d_status;
};

} // namespace

synchroniser::sptr
synchroniser::make(double samples_per_symbol, double rolloff, std::size_t frame_symbols)
{
    return gnuradio::make_block_sptr<synchroniser_impl>(
        samples_per_symbol, rolloff, frame_symbols);
}

} // namespace gr::afec
